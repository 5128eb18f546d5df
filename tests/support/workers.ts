/** Runs in the page: notes the digests that workers report, since a blocked one is replaced silently. */
export function watchWorkers() {
  window.workerHashes = []
  window.Worker = class extends Worker {
    constructor(...args) {
      super(...args)
      this.addEventListener('message', ({ data }) => data.result && window.workerHashes.push(data.result))
    }
  }
}
