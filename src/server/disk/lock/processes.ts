import { readFile, readlink } from 'node:fs/promises'
import { hostname } from 'node:os'
import { ignore } from '../../../core/abort'
import { hasCode } from '../../http/errors'
import { idOf } from '../../ids'

/** Equal for processes that can see each other's ids: those of one machine, boot and container. */
export async function processScope(): Promise<string> {
  const linux = [readFile('/proc/sys/kernel/random/boot_id', 'utf8'), readlink('/proc/self/ns/pid')]
  return idOf(hostname(), ...(await Promise.all(linux.map((fact) => fact.catch(ignore)))))
}

/** Tells a process from a later one with the same id. Only Linux says it. */
export async function startTimeOf(pid: number): Promise<string | undefined> {
  const status = await readFile(`/proc/${pid}/stat`, 'utf8').catch(ignore)
  const fields = status?.slice(status.lastIndexOf(')') + 2).split(' ')
  return fields?.[0] === 'Z' ? 'ended' : fields?.[19]
}

/** Gives nothing if the system cannot tell. */
export async function isRunning(pid: number, startTime: string): Promise<boolean | undefined> {
  try {
    process.kill(pid, 0)
  } catch (error) {
    if (hasCode(error, 'ESRCH')) return false
  }
  const found = await startTimeOf(pid)
  if (!found || !startTime) return undefined
  // Our own id may be that of a worker thread which has ended.
  return found === startTime ? pid !== process.pid || undefined : false
}
