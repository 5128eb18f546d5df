import { fieldsOf, fileOf, type Merged } from './answers'
import { descriptionOf, type Client } from './client'
import { demand, offered } from './findings'
import type { Answer } from './http'
import { proofOf, sample, SMALL, type Sample } from './sample'

/** One file of a group, and the bytes that go with it, if any do. */
export interface Member {
  sample: Sample
  sent?: Buffer
}

/** What an answer says of one file. */
export interface Entry {
  file?: Merged
  duplicate: boolean
  code?: unknown
  answer: Answer
}

/** The component's steps for many small files. */
export class GroupClient {
  private constructor(private readonly client: Client) {}

  /** Throws `Absent` unless an opening tells of groups. */
  static async of(client: Client): Promise<GroupClient> {
    const upload = await client.open(sample(SMALL))
    await client.finish(upload)
    const { groups } = upload.answer.data
    offered(groups)
    const isSound = [groups.files, groups.bytes, groups.fileBytes].every(
      (n) => Number.isSafeInteger(n) && n > 0,
    )
    demand(isSound, upload.answer, '"groups" with the numbers "files", "bytes" and "fileBytes"')
    return new GroupClient(client)
  }

  async ask(samples: Sample[]): Promise<Entry[]> {
    return this.post('ask', { files: await Promise.all(samples.map(describe)) }, samples.length)
  }

  /** A file that is pending is asked for again, without its bytes. */
  async send(members: Member[]): Promise<Entry[]> {
    const entries = await this.post('send', await frameOf(members), members.length)
    for (const [n, { sample }] of members.entries()) {
      const deadline = Date.now() + this.client.server.patience
      for (let answer = entries[n]!.answer, at = n; answer.data.files[at].pending; at = 0) {
        demand(Date.now() < deadline, answer, 'a file or an error in the end, and not "pending" for ever')
        entries[n] = (await this.post('send', await frameOf([{ sample }]), 1))[0]!
        answer = entries[n].answer
      }
    }
    return entries
  }

  /** The entry's file, with its bytes compared if they can be downloaded. */
  async demandFile({ file, answer }: Entry, sample: Sample): Promise<Merged> {
    demand(file, answer, `{"file":{…}} for ${sample.name}`)
    await this.client.compare(file, sample)
    return file
  }

  private async post(route: string, body: object, count: number): Promise<Entry[]> {
    const { server } = this.client
    const answer = await server.ask({ method: 'POST', url: server.urlOf(`/uploads/group/${route}`), body })
    const { files } = fieldsOf(answer, '{"files":[…]}')
    const isSound = Array.isArray(files) && files.every((entry) => entry && typeof entry === 'object')
    demand(isSound && files.length === count, answer, `"files": an object for each of the ${count} files`)
    return files.map(({ file, duplicate, error }) => ({
      file: file ? this.client.noteStored(fileOf(answer, file)) : undefined,
      duplicate: Boolean(duplicate),
      code: error?.code,
      answer,
    }))
  }
}

async function describe(sample: Sample): Promise<object> {
  return { ...(await descriptionOf(sample)), ...proofOf(sample) }
}

async function frameOf(members: Member[]): Promise<Buffer> {
  const files = members.map(async ({ sample, sent }) => ({
    ...(await describe(sample)),
    sent: Boolean(sent),
  }))
  const manifest = Buffer.from(JSON.stringify({ files: await Promise.all(files) }))
  const length = Buffer.alloc(4)
  length.writeUInt32BE(manifest.length)
  return Buffer.concat([length, manifest, ...members.flatMap(({ sent }) => sent ?? [])])
}
