import type { Proof } from './description'
import { answerOf, createFiles, describeFile, type Backend, type Store } from './files'
import { HttpError, notFound, toHttpError } from './http/errors'
import { baseOf, mount, type Call, type Routes } from './http/mount'
import { Requests } from './http/requests'
import type { FinishedFile, HandlerOptions, UploadHandler } from './options'
import type { FileRecord, Terms } from './records'
import { callHook, type Rules } from './rules'

/** What the handlers have in common: the app's say over finished files, and the handler object. */
export class Service<Req, Stored extends FileRecord, Place> {
  constructor(
    private readonly options: HandlerOptions<Req, FinishedFile & Place>,
    private readonly rules: Rules<Req>,
    private readonly backend: Backend<Stored, Place>,
  ) {}

  /** Makes a file of an upload, and gives the client's answer. */
  merge(call: Call<Req>, owner: string, proof: Proof): Promise<object> {
    return this.backend.use(async (store) => {
      const merge = { ...proof, ...this.termsOf(call, store), owner, uploadId: call.id }
      const record = await store.merge(merge).catch((error: unknown) => {
        // Logged here, since by now no request may be waiting to hear of it.
        throw toHttpError(this.rules.logger, error)
      })
      return answerOf(record, call.base)
    })
  }

  termsOf(call: Call<Req>, store: Store<Stored, Place>): Terms<Stored> {
    const { onComplete } = this.options
    const { base, appRequest } = call
    return {
      base,
      lifetime: this.rules.expireUnkeptAfter,
      announce:
        onComplete && ((record) => callHook(() => onComplete(describeFile(store, record, base), appRequest))),
    }
  }

  async downloadable(call: Call<Req>): Promise<FinishedFile & Place> {
    const { canDownload } = this.options
    const file = await this.fileOf(call)
    if (canDownload && !(await canDownload(call.appRequest, file))) throw notAllowed('download')
    return file
  }

  handler(routes: Routes<Req>): UploadHandler<FinishedFile & Place> {
    const { options, backend } = this
    const requests = new Requests()
    const all = { ...routes, 'DELETE /files/:id': (call: Call<Req>) => this.delete(call) }
    let closing: Promise<void> | undefined
    return Object.assign(mount(all, { basePath: options.basePath, logger: this.rules.logger, requests }), {
      files: createFiles(backend, baseOf(options.basePath)),
      ready: backend.ready,
      close: () => {
        closing ??= requests.end().then(() => backend.close())
        return closing
      },
    })
  }

  private async delete(call: Call<Req>): Promise<void> {
    const { canDelete } = this.options
    const owner = await this.rules.ownerOf(call)
    const file = await this.fileOf(call)
    if (file.owner !== owner) throw notFound('file')
    if (canDelete && !(await canDelete(call.appRequest, file))) throw notAllowed('delete')
    await this.backend.use(({ files }) => files.remove(file.id))
  }

  private fileOf(call: Call<Req>): Promise<FinishedFile & Place> {
    return this.backend.use(async (store) => {
      const record = await store.files.read(call.id)
      if (!record) throw notFound('file')
      return describeFile(store, record, call.base)
    })
  }
}

function notAllowed(action: string): HttpError {
  return new HttpError(403, 'unauthorized', `Not allowed to ${action} this file`)
}
