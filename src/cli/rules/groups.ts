import type { Merged } from '../answers'
import { demand } from '../findings'
import { GroupClient, type Member } from '../groups'
import { altered, nameOf, newKey, sample, SMALL, type Sample } from '../sample'
import { demandSameFile } from './merging'
import type { Rule } from './rule'

const whole = (sample: Sample): Member => ({ sample, sent: sample.bytes })

export const groups: Rule[] = [
  {
    says: 'Stores a group of small files',
    async check(client) {
      const group = await GroupClient.of(client)
      // The name has more bytes than characters, which the manifest's length must count.
      const files = [sample(SMALL, { name: nameOf('-报告') }), sample(SMALL + 1)]
      for (const { file, duplicate, code, answer } of await group.ask(files))
        demand(!file && !duplicate && !code, answer, '{} for each file, since they are new')
      for (const [n, entry] of (await group.send(files.map(whole))).entries())
        await group.demandFile(entry, files[n]!)
    },
  },
  {
    says: 'Lets a bad file of a group fail alone',
    async check(client) {
      const group = await GroupClient.of(client)
      const [spoilt, unsent, good] = [sample(SMALL), sample(SMALL), sample(SMALL)]
      const members = [{ sample: spoilt, sent: altered(spoilt.bytes) }, { sample: unsent }, whole(good)]
      const [first, second, third] = await group.send(members)
      demand(
        first!.code === 'corrupt',
        first!.answer,
        'the error "corrupt" for the first file, which has a wrong byte',
      )
      demand(
        second!.code === 'incomplete',
        second!.answer,
        'the error "incomplete" for the second, which was not sent',
      )
      await group.demandFile(third!, good)
    },
  },
  {
    says: 'Gives a key the same file, in a group and alone',
    async check(client) {
      const group = await GroupClient.of(client)
      const send = async (member: Member): Promise<Merged> =>
        group.demandFile((await group.send([member]))[0]!, member.sample)
      const [grouped, alone] = [sample(SMALL), sample(SMALL)]
      const [first, atOnce] = await Promise.all([send(whole(grouped)), send(whole(grouped))])
      demandSameFile(first, atOnce)
      demandSameFile(first, await send({ sample: grouped }))
      demandSameFile(first, await group.demandFile((await group.ask([grouped]))[0]!, grouped))
      demandSameFile(first, await client.upload(grouped))
      demandSameFile(await client.upload(alone), await send(whole(alone)))
    },
  },
  {
    says: 'Stores a copy in a group, without its bytes if it is a duplicate',
    async check(client) {
      const group = await GroupClient.of(client)
      const file = sample(SMALL)
      const original = await client.upload(file)
      const copy = { ...file, name: nameOf(), key: newKey() }
      const [asked] = await group.ask([copy])
      const [sent] = await group.send([asked!.duplicate ? { sample: copy } : whole(copy)])
      const { id, answer } = await group.demandFile(sent!, copy)
      demand(id !== original.id, answer, 'a file of its own, since the key is another')
    },
  },
]
