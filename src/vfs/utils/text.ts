/** Keeps letters, digits, marks, the space and `. / \ _ - % #`, and drops all else. */
export function unicodeSanitize(text: string): string {
  return text.replace(/[^\p{L}\p{Nd}\p{M} ./\\_%#-]/gu, '');
}

/** Takes the accents off letters: `é` becomes `e`. */
export function neuterAccents(text: string): string {
  return text
    .normalize('NFD')
    .replace(/\p{Mn}/gu, '')
    .normalize('NFC');
}
