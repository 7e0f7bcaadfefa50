/** An unquoted integer beyond 2^53, such as `600160005260206000` or `1e30`. It may as well be hex without its `0x`. */
export class LargeNumber {
  readonly text: string
  readonly value: bigint

  constructor(text: string, value: bigint) {
    this.text = text
    this.value = value
  }
}
