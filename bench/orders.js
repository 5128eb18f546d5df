// A shop's orders as CSV: a counter, a clock, customers and products from long lists, and random amounts.
const CUSTOMERS = 50_000
const PRODUCTS = 2000
const words = (text) => text.split(' ')
const SYLLABLES = words('an bel cor da el fin gar han is jo ka lin mar nor os pe ri sa tan ul vi wen ya zu')
const MAIL_HOSTS = words('example.com example.org example.net mail.example.com')
const COUNTRIES = words('US US US CN CN DE GB FR JP BR IN CA AU ES IT KR')
const COLOURS = words('Black White Grey Blue Red Green Yellow Brown')
const MATERIALS = words('Cotton Steel Wooden Leather Glass Plastic Wool Ceramic')
const THINGS = words('Chair Lamp Shirt Bottle Table Backpack Jacket Mug Shelf Blanket Keyboard Towel')
const PAYMENTS = words('credit_card credit_card bank_transfer wallet cash_on_delivery')
const STATUSES = words('delivered delivered delivered shipped processing cancelled returned')

/** Gives a function that returns the next `size` bytes of one endless table. A seed always gives the same table. */
export function createOrders(seed = 1) {
  const below = createDice(seed)
  const oneOf = (items) => items[below(items.length)]
  const name = () => oneOf(SYLLABLES) + oneOf(SYLLABLES) + oneOf(['', ...SYLLABLES])
  const customer = (_, id) => `${id},${name()}.${name()}@${oneOf(MAIL_HOSTS)},${oneOf(COUNTRIES)}`
  const product = () => `${oneOf(COLOURS)} ${oneOf(MATERIALS)} ${oneOf(THINGS)},${below(300)}.99`
  const customers = Array.from({ length: CUSTOMERS }, customer)
  const products = Array.from({ length: PRODUCTS }, product)
  let id = 1_000_000
  let time = Date.UTC(2025, 0, 1)
  let text = 'id,created_at,customer_id,email,country,product,price,quantity,payment,status,tracking\n'

  function nextRow() {
    id++
    time += below(90_000)
    const createdAt = new Date(time).toISOString()
    const fields = [id, createdAt, oneOf(customers), oneOf(products), 1 + below(5)]
    return `${[...fields, oneOf(PAYMENTS), oneOf(STATUSES), `TR${below(1e9)}`].join()}\n`
  }

  return (size) => {
    while (text.length < size) text += nextRow()
    const bytes = Buffer.from(text.slice(0, size))
    text = text.slice(size)
    return bytes
  }
}

/** Whole numbers below `n`, by xorshift. */
function createDice(seed) {
  let state = seed
  return (n) => {
    state ^= state << 13
    state ^= state >>> 17
    state ^= state << 5
    return (state >>> 0) % n
  }
}
