import { assertResponse } from '../errors'
import { GroupClient, withBytes, type Entry, type Member } from '../group-client'
import type { MergedFile } from '../responses'
import { createSample, randomKey, randomName, SMALL_SIZE, withOneByteChanged } from '../sample'
import { assertSameFile } from './assertions'
import type { Rule } from './rule'

/** Sends a group of one file, which the server must store. */
async function storeOne(group: GroupClient, member: Member): Promise<MergedFile> {
  const [entry] = await group.send([member])
  return group.verifyFile(entry!, member.sample)
}

function assertErrorCode({ errorCode, response }: Entry, code: string, file: string): void {
  assertResponse(errorCode === code, response, `the error "${code}" for ${file}`)
}

export const groups: Rule[] = [
  {
    title: 'Stores a group of small files',
    async check(client) {
      const group = await GroupClient.connect(client)
      // The name has more bytes than characters, and the manifest's length must count bytes.
      const samples = [createSample(SMALL_SIZE, { name: randomName('-报告') }), createSample(SMALL_SIZE + 1)]

      const asked = await group.ask(samples)
      for (const { file, duplicate, errorCode, response } of asked) {
        assertResponse(!file && !duplicate && !errorCode, response, '{} for each file, since they are new')
      }

      const sent = await group.send(samples.map(withBytes))
      for (const [index, entry] of sent.entries()) await group.verifyFile(entry, samples[index]!)
    },
  },
  {
    title: 'Lets a bad file of a group fail alone',
    async check(client) {
      const group = await GroupClient.connect(client)
      const corrupt = createSample(SMALL_SIZE)
      const unsent = createSample(SMALL_SIZE)
      const good = createSample(SMALL_SIZE)
      const [first, second, third] = await group.send([
        { sample: corrupt, bytes: withOneByteChanged(corrupt.bytes) },
        { sample: unsent },
        withBytes(good),
      ])
      assertErrorCode(first!, 'corrupt', 'the first file, which has a wrong byte')
      assertErrorCode(second!, 'incomplete', 'the second, which was not sent')
      await group.verifyFile(third!, good)
    },
  },
  {
    title: 'Gives a key the same file, in a group and alone',
    async check(client) {
      const group = await GroupClient.connect(client)
      const sample = createSample(SMALL_SIZE)
      const member = withBytes(sample)

      const [original, concurrent] = await Promise.all([storeOne(group, member), storeOne(group, member)])
      assertSameFile(original, concurrent)

      const withoutBytes = await storeOne(group, { sample })
      assertSameFile(original, withoutBytes)

      const [entry] = await group.ask([sample])
      const asked = await group.verifyFile(entry!, sample)
      assertSameFile(original, asked)

      const alone = await client.upload(sample)
      assertSameFile(original, alone)

      const other = createSample(SMALL_SIZE)
      const otherAlone = await client.upload(other)
      const otherInGroup = await storeOne(group, withBytes(other))
      assertSameFile(otherAlone, otherInGroup)
    },
  },
  {
    title: 'Stores a copy in a group, without its bytes if it is a duplicate',
    async check(client) {
      const group = await GroupClient.connect(client)
      const sample = createSample(SMALL_SIZE)
      const original = await client.upload(sample)
      const copy = { ...sample, name: randomName(), key: randomKey() }
      const [entry] = await group.ask([copy])
      const member = entry!.duplicate ? { sample: copy } : withBytes(copy)
      const { id, response } = await storeOne(group, member)
      assertResponse(id !== original.id, response, 'a new file, since the key is different')
    },
  },
]
