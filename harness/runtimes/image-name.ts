/** Only its letters are judged: enough for it to be safe as a part of a URL. */
export function isImageName(text: string): boolean {
  return /^\w[\w.:/@-]*$/.test(text) && !text.includes('..')
}
