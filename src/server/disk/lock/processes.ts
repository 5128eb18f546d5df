import { readFile, readlink } from 'node:fs/promises'
import { hostname } from 'node:os'
import { ignore } from '../../../core/abort'
import { hasCode } from '../../http/errors'
import { idOf } from '../../ids'

// In /proc/PID/stat, counted from the field after the command's name.
const START_TIME_FIELD = 19

/** Equal for processes that can see each other's ids: those of one machine, boot and container. */
export async function processScope(): Promise<string> {
  const bootId = await readFile('/proc/sys/kernel/random/boot_id', 'utf8').catch(ignore)
  const namespace = await readlink('/proc/self/ns/pid').catch(ignore)
  return idOf(hostname(), bootId, namespace)
}

/** Tells a process from a later one with the same id. Only Linux says it. */
export async function startTimeOf(pid: number): Promise<string | undefined> {
  const status = await readFile(`/proc/${pid}/stat`, 'utf8').catch(ignore)
  const fields = status?.slice(status.lastIndexOf(')') + 2).split(' ')
  const isZombie = fields?.[0] === 'Z'
  return isZombie ? 'ended' : fields?.[START_TIME_FIELD]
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
  if (found !== startTime) return false
  // Our own id may be that of a worker thread which has ended.
  return pid === process.pid ? undefined : true
}
