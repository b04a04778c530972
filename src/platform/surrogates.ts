/** Whether the text holds half a character, which UTF-8 cannot. */
export function hasLoneSurrogate(text: string): boolean {
  return /\p{Cs}/u.test(text);
}
