import { computed, shallowRef, toRaw, triggerRef, type ComputedRef } from 'vue'
import type { UploadedFile, UploadTask } from '../core/types'
import { createJob, type Job, type JobControls } from './engine/job'

export interface JobList {
  tasks: ComputedRef<UploadTask[]>
  all(): Job[]
  unfinished(): Job[]
  /** The finished files, in the list's order. */
  results(): UploadedFile[]
  /** Those of them that were not uploaded here. */
  resultsFromOutside(): UploadedFile[]
  insert(job: Job): void
  /** Takes the job off the list, and stops all its work. */
  drop(job: Job): void
  /** Makes the finished rows these, in this order, and leaves the others where they are. */
  show(files: UploadedFile[]): void
}

/** The rows. Only the set is reactive, so that thousands of them cost little. */
export function useJobList(controls: JobControls): JobList {
  const jobs = shallowRef(new Set<Job>())
  const all = (): Job[] => [...jobs.value]
  const resultOf = ({ untracked }: Job): UploadedFile | undefined => untracked.result
  const resultsOf = (some: Job[]): UploadedFile[] => some.map(resultOf).filter((file) => file !== undefined)

  function stop(job: Job): void {
    job.run?.controller.abort()
    job.life.abort()
  }

  function show(files: UploadedFile[]): void {
    const rows = all()
    const finished = rows.filter(resultOf)
    if (sameFiles(resultsOf(finished), files)) {
      // The app's own objects, so that a change inside one shows.
      finished.forEach((job, index) => resultOf(job) !== files[index] && (job.task.result = files[index]))
      return
    }

    const unclaimed = new Map(finished.map((job) => [identityOf(resultOf(job)!), job]))
    const wanted = files.map((file) => {
      const job = unclaimed.get(identityOf(file)) ?? createJob(file, { size: 1 }, controls)
      unclaimed.delete(identityOf(file))
      job.task.result = file
      return job
    })
    const kept = new Set(wanted)
    let next = 0
    const reordered = rows.flatMap((job) => {
      if (!resultOf(job)) return job
      if (kept.has(job)) return wanted[next++]!
      stop(job)
      return []
    })
    jobs.value = new Set([...reordered, ...wanted])
  }

  return {
    tasks: computed(() => all().map(({ task }) => task)),
    all,
    show,
    unfinished: () => all().filter((job) => !resultOf(job)),
    results: () => resultsOf(all()).map(toRaw),
    resultsFromOutside: () => resultsOf(all().filter(({ untracked }) => !untracked.file)),
    insert(job) {
      jobs.value.add(job)
      triggerRef(jobs)
    },
    drop(job) {
      stop(job)
      if (jobs.value.delete(job)) triggerRef(jobs)
    },
  }
}

/** True also for a copy, such as a store or `resetFields` makes. */
export function sameFiles(a: UploadedFile[], b: UploadedFile[]): boolean {
  return (
    a.length === b.length &&
    a.every(
      (file, index) =>
        file === b[index] || toRaw(file) === toRaw(b[index]) || identityOf(file) === identityOf(b[index]!),
    )
  )
}

function identityOf({ id, url, hash, name }: UploadedFile): string {
  return JSON.stringify([id, url, hash, name])
}
