/** The most that is read of a head that carries no answer: a proxy's, or an interim one. */
export const maxShortHeadBytes = 16_384;

/** The length of the HTTP/1.1 head that the bytes start with, once its empty line has come. */
export function headLengthOf(bytes: Buffer): number | undefined {
  const emptyLine = /\n\r?\n/.exec(bytes.toString("latin1", 0, maxShortHeadBytes));
  return emptyLine ? emptyLine.index + emptyLine[0].length : undefined;
}
