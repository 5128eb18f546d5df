/** Opens the harness on `server` with `lib[transport](options)`. `reload(props)` mounts it on a fresh page. */
export async function openWith(open, server, transport, options = {}, props = {}) {
  const app = await open(() => undefined, { server })
  const mount = (more) =>
    app.page.evaluate(
      ([name, options, props]) => window.mount({ transport: window.lib[name](options), ...props }),
      [transport, { url: '/upload', ...options }, { ...props, ...more }],
    )
  await mount()
  return Object.assign(app, { reload: (more) => app.load().then(() => mount(more)) })
}
