import { abortable, throwIfAborted } from '../../core/abort'
import { GroupRejected, RestartNeeded } from '../../core/built-in'
import { UploadError } from '../../core/error'
import type { Run } from '../../engine/run'

/** Runs `send` again from the first byte if the server has lost the upload, or holds wrong bytes. Once for each cause. */
export async function withRestart<T>(run: Run, send: () => Promise<T>): Promise<T> {
  const { remote, signal } = run
  const causes = new Set<string>()
  for (;;) {
    try {
      return await send()
    } catch (error) {
      throwIfAborted(signal)
      if (!(error instanceof UploadError)) throw error
      if (error instanceof GroupRejected) {
        await run.leaveGroup()
        continue
      }
      // The next try may come with a smaller size, to which the saved one must give way.
      if (error.code === 'chunk-too-large' && !remote.plan.byOffset && !remote.acknowledged.length)
        remote.reset()

      const isCorrupt = error.code === 'corrupt'
      const isLost = error.status === 404 || error.status === 410
      const restartsOnRetry = error instanceof RestartNeeded
      if (!isCorrupt && !isLost && !restartsOnRetry) throw error
      if (isCorrupt) await abortable(remote.deleteOnServer(), signal)
      remote.restart(isCorrupt)
      run.progress.fallBack()
      if (restartsOnRetry || causes.has(error.code)) throw error
      causes.add(error.code)
    }
  }
}
