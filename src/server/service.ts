import type { MaybePromise } from '../core/types'
import { createFiles, describeFile, responseOf, type Backend, type Store } from './files'
import { isInHook, runHook, runRefusingHook } from './hooks'
import { HttpError, notFound, toHttpError, unavailable } from './http/errors'
import { baseOf, mount, type Call, type Routes } from './http/mount'
import { Requests } from './http/requests'
import { hasClientLeft } from './http/waiting'
import type { FinishedFile, HandlerOptions, UploadHandler } from './options'
import type { FileRecord, Merge, MergeRequest } from './records'
import type { Rules } from './rules'
import { UnheardFiles } from './unheard-files'

/** What the handlers have in common: the app's say over finished files, and the handler object. */
export class Service<Req, Stored extends FileRecord, Place> {
  private readonly unheard = new UnheardFiles<Stored>()

  constructor(
    private readonly options: HandlerOptions<Req, FinishedFile & Place>,
    private readonly rules: Rules<Req>,
    private readonly backend: Backend<Stored, Place>,
  ) {}

  get hasOnComplete(): boolean {
    return Boolean(this.options.onComplete)
  }

  /** Makes a file of an upload, and gives the client's response. */
  async merge(call: Call<Req>, request: MergeRequest): Promise<object> {
    try {
      const record = await this.backend.use((store) => store.merge(this.mergeOf(call, store, request)))
      return responseOf(record, call.base)
    } catch (error) {
      // Logged here, since by now no request may be waiting to hear of it.
      throw toHttpError(this.rules.logger, error)
    }
  }

  /** Adds the handler's terms to a client's request. */
  mergeOf(call: Call<Req>, store: Store<Stored, Place>, request: MergeRequest): Merge<Stored> {
    const { onComplete } = this.options
    const { base, appRequest } = call
    const lifetime = this.rules.expireUnkeptAfter
    if (!onComplete) return { ...request, base, lifetime, recall: () => undefined }

    const announce = async (record: Stored): Promise<unknown> => {
      const result = await runRefusingHook(() => onComplete(describeFile(store, record, base), appRequest))
      const stored = await store.files.read(record.id).catch(() => record)
      this.unheard.add(request, { ...record, unannounced: undefined, result }, !stored, lifetime)
      return result
    }
    return { ...request, base, lifetime, announce, recall: () => this.unheard.find(request) }
  }

  /** To be called when the response to `call` is about to tell of the file. */
  markHeard(call: Call<Req>, request: MergeRequest): void {
    if (this.hasOnComplete && !hasClientLeft(call)) this.unheard.markHeard(request)
  }

  async downloadable(call: Call<Req>): Promise<FinishedFile & Place> {
    const file = await this.fileOf(call)
    await checkAllowed('download', this.options.canDownload, call.appRequest, file)
    return file
  }

  handler(routes: Routes<Req>): UploadHandler<FinishedFile & Place> {
    const { options, backend } = this
    const { basePath } = options
    const requests = new Requests()
    const allRoutes = { ...routes, 'DELETE /files/:id': (call: Call<Req>) => this.delete(call) }
    let closing: Promise<void> | undefined

    async function useFromApp<T>(work: (store: Store<Stored, Place>) => Promise<T>): Promise<T> {
      if (closing && !isInHook()) throw unavailable('The upload handler is closed')
      return backend.use(work, true)
    }

    function close(): Promise<void> {
      closing ??= requests.end().then(() => backend.close())
      return closing
    }

    const handler = mount(allRoutes, { basePath, logger: this.rules.logger, requests })
    const files = createFiles(useFromApp, baseOf(basePath))
    return Object.assign(handler, { files, ready: backend.ready, close })
  }

  private async delete(call: Call<Req>): Promise<void> {
    const owner = await this.rules.ownerOf(call)
    const file = await this.fileOf(call)
    if (file.owner !== owner) throw notFound('file')
    await checkAllowed('delete', this.options.canDelete, call.appRequest, file)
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

async function checkAllowed<Req, File>(
  action: string,
  hook: ((req: Req, file: File) => MaybePromise<boolean>) | undefined,
  req: Req,
  file: File,
): Promise<void> {
  if (!hook) return
  const isAllowed = await runHook(() => hook(req, file))
  if (!isAllowed) throw new HttpError(403, 'unauthorized', `Not allowed to ${action} this file`)
}
