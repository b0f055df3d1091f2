import { isUtf8 } from 'node:buffer'

/** Text as editors and shells save it: UTF-8, UTF-16 or Latin-1, with or without a byte-order mark. */
export function decodeText(bytes: Buffer): string {
  const [first, second] = bytes
  const isLittleEndian = (first === 0xff && second === 0xfe) || (first !== 0 && second === 0)
  const isBigEndian = (first === 0xfe && second === 0xff) || (first === 0 && second !== 0)
  if (isLittleEndian) return new TextDecoder('utf-16le').decode(bytes)
  if (isBigEndian) return new TextDecoder('utf-16be').decode(bytes)
  const body = first === 0xef && second === 0xbb && bytes[2] === 0xbf ? bytes.subarray(3) : bytes
  return body.toString(isUtf8(body) ? 'utf8' : 'latin1')
}
