import { expect } from 'vitest'
import { middleOf, test } from '../support/browser'

const SORTABLE = { listType: 'picture-card', multiple: true, sortable: true, valueFormat: 'url' }

const isSortable = ({ page }) =>
  page.waitForFunction(() =>
    Object.keys(document.querySelector('[role=list]')).some((key) => key.startsWith('Sortable')),
  )

test(
  'right to left, a card lands where it is dropped, across lines too',
  { tags: ['slow'] },
  async ({ open }) => {
    const order = [...'abcdefg'].map((letter) => `${letter}.txt`)
    const app = await open({ ...SORTABLE, modelValue: order })
    const { page } = app
    await isSortable(app)
    // Three cards to a line.
    await page.locator('#app').evaluate((root) => {
      root.dir = 'rtl'
      root.style.width = '500px'
    })

    const moves = [
      [0, 1],
      [2, 0],
      [1, 4],
      [6, 2],
      [3, 6],
      [5, 3],
      [6, 5],
    ]
    for (const [from, to] of moves) {
      const start = await middleOf(app.rows().nth(from))
      const end = await middleOf(app.rows().nth(to))
      await page.mouse.move(start.x, start.y)
      await page.mouse.down()
      await page.mouse.move(start.x + 10, start.y + 10)
      await expect
        .poll(async () => {
          await page.mouse.move(end.x + Math.random(), end.y)
          return app.rows().nth(to).getAttribute('class')
        })
        .toContain('is-moving')
      await page.mouse.up()
      order.splice(to, 0, ...order.splice(from, 1))
      await expect.poll(app.model).toEqual(order)
    }
  },
)

test("a press on a card's panel or its toggle starts no drag", async ({ open }) => {
  const app = await open(() =>
    window.mountApp({
      template: `<ChunkedUpload action="/api/upload" multiple sortable :model-value="['a.txt']">
        <template #file>
          <p><button class="chunked-upload__toggle">Toggle</button></p>
          <p class="chunked-upload__panel">Panel</p>
          <p>Elsewhere</p>
        </template></ChunkedUpload>`,
    }),
  )
  await isSortable(app)
  const grabbed = []
  for (const text of ['Toggle', 'Panel', 'Elsewhere']) {
    await app.page.getByText(text).hover()
    await app.page.mouse.down()
    if (await app.page.locator('.sortable-chosen').count()) grabbed.push(text)
    await app.page.mouse.up()
  }
  expect(grabbed).toEqual(['Elsewhere'])
})
