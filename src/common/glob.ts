/** `*` matches any text and `?` one character. All else is literal, so an address keeps its brackets. */
export function matchesGlob(glob: string, text: string): boolean {
  let [inGlob, inText, lastStar, textAtStar] = [0, 0, -1, 0]
  while (inText < text.length) {
    if (glob[inGlob] === '*') [lastStar, textAtStar] = [inGlob++, inText]
    else if (glob[inGlob] === '?' || glob[inGlob] === text[inText]) [inGlob, inText] = [inGlob + 1, inText + 1]
    else if (lastStar >= 0) [inGlob, inText] = [lastStar + 1, ++textAtStar]
    else return false
  }
  return /^\**$/.test(glob.slice(inGlob))
}
