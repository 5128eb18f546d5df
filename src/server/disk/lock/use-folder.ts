import { mkdir, realpath } from 'node:fs/promises'
import { resolve } from 'node:path'
import { setTimeout as sleep } from 'node:timers/promises'
import { ignore } from '../../../core/abort'
import { once } from '../../../core/once'
import { Activity } from '../../activity'
import type { Backend } from '../../files'
import { logFailure, unavailable } from '../../http/errors'
import type { StoreSettings } from '../../rules'
import type { DiskRecord } from '../files/record-files'
import { readFormat } from '../folder'
import type { DiskPlace, DiskStore } from '../store'
import { SharedFolder } from './shared-folder'

// Long enough for the claim of a process that was killed on another machine to run out.
const TIMEOUT_MS = 10_000
const POLL_MS = 100

/** One handler's use of a folder. It opens at once, and again on the next request if that failed. */
export function useFolder(
  directory: string,
  settings: StoreSettings,
): Backend<DiskRecord, DiskPlace, DiskStore> {
  const path = resolve(directory)
  const activity = new Activity()
  let joined: SharedFolder | undefined
  const join = once(async () => {
    await readFormat(path)
    await mkdir(path, { recursive: true })
    joined = SharedFolder.join(await realpath(path), path, settings)
    return joined
  })
  const findStore = async (): Promise<DiskStore | undefined> => (await join()).store()

  const ready = activity.run(findStore).then(ignore)
  ready.catch((error: unknown) => logFailure(settings.logger, error))

  async function waitForStore(timeout: number): Promise<DiskStore> {
    const deadline = Date.now() + timeout
    for (;;) {
      const store = await findStore()
      if (store) return store
      if (Date.now() >= deadline) throw unavailable('Another process is using the upload folder')
      await sleep(POLL_MS)
    }
  }

  return {
    ready,
    use: (work, waits) =>
      activity.run(async () => {
        const store = await waitForStore(waits ? TIMEOUT_MS : 0)
        await store.files.recovery.replay()
        return work(store)
      }),
    async close() {
      await activity.end()
      await joined?.leave(settings)
    },
  }
}
