import es from 'eslint-plugin-es-x'
import { BROWSERS, NEWER_APIS } from './browsers.js'

const message = `Not in all of ${BROWSERS.join(', ')}. Do without it, or test for it with ?. or ??.`

// A use that tests for the feature.
const TESTED = [
  'LogicalExpression > .left',
  'ChainExpression > .expression',
  'CallExpression[optional=true] > .callee',
  'MemberExpression[optional=true] > .object',
  'UnaryExpression > .argument',
  'IfStatement > .test',
  'ConditionalExpression > .test',
]
const UNTESTED = `:not(${TESTED.join(', ')})`

function selectorFor(path) {
  const [owner, ...rest] = path.split('.')
  const name = rest.pop()
  if (!name) {
    const bare = `:matches(CallExpression, NewExpression) > Identifier.callee[name=${owner}]`
    const viaGlobal = `MemberExpression[object.name=/^(globalThis|window|self)$/][property.name=${owner}]`
    return `${bare}, MemberExpression[object.name=${owner}], ${viaGlobal}${UNTESTED}`
  }
  const member = `MemberExpression[computed=false][property.name=${name}]`
  if (!rest.length) return `${member}[object.name=${owner}]${UNTESTED}`
  // Without types, a value is known by its owner's name, and a method by its own.
  if (name === 'reason')
    return `${member}:matches([object.name=/signal$/i], [object.property.name=signal])${UNTESTED}`
  if (/^(locks|inert|userActivation)$/.test(name))
    return `${member}${UNTESTED}:not(IfStatement[test.property.name=${name}] > .consequent *)`
  return `CallExpression[optional=false] > ${member}.callee`
}

const OPTIONS = [
  'NewExpression[callee.name=/^(Type|Range|Syntax)?Error$/][arguments.length>1]',
  'CallExpression[callee.property.name=addEventListener] > ObjectExpression > Property[key.name=signal]',
]

/** The ESLint settings that keep browser code to what the oldest browsers have. */
export const browserFloor = {
  plugins: { 'es-x': es },
  rules: {
    ...es.configs['flat/restrict-to-es2021'].rules,
    'es-x/no-regexp-lookbehind-assertions': 'error',
    // They have public fields. Private ones are refused below.
    'es-x/no-class-instance-fields': 'off',
    'es-x/no-class-static-fields': 'off',
    'no-restricted-syntax': [
      'error',
      ...[...new Set(NEWER_APIS.map(selectorFor)), ...OPTIONS, 'PrivateIdentifier'].map((selector) => ({
        selector,
        message,
      })),
    ],
  },
}
