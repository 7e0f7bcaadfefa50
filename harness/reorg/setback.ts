/** Something came between, such as a fault of a parallel step. The attempt can begin again. */
export class Setback extends Error {
  override name = 'Setback'
}
