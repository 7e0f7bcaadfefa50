import { expect, test } from 'vitest'
import { ByteQueue } from '../../../../../nodes/client/host/rlpx/byte-queue.ts'

test.each([1, 7, 5000])('gives back in order what came in pieces of %i bytes', (pieceBytes) => {
  const bytes = Buffer.from(Array.from({ length: 5000 }, (_, index) => index % 251))
  const queue = new ByteQueue()
  for (let at = 0; at < bytes.length; at += pieceBytes) {
    expect(queue.take(bytes.length)).toBeUndefined()
    queue.push(bytes.subarray(at, at + pieceBytes))
  }
  expect(Buffer.concat([queue.take(3), queue.take(0), queue.take(4997)]).equals(bytes)).toBe(true)
  expect(queue.take(1)).toBeUndefined()
})
