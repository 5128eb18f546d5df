/** For each kind of expression that hides a step, what to write in its place. */
const ADVICE = {
  SequenceExpression: 'Write a statement for each step, not a comma sequence.',
  ':not(ExpressionStatement, ForStatement) > AssignmentExpression': 'Assign in a statement of its own.',
  ':not(ExpressionStatement, ForStatement) > UpdateExpression': 'Count in a statement of its own.',
  'ExpressionStatement > :matches(LogicalExpression, ConditionalExpression)': 'Write an `if`.',
  'UnaryExpression[operator=void] > :matches(LogicalExpression, ConditionalExpression)': 'Write an `if`.',
}

// A rule of its own, because a second list for `no-restricted-syntax` would replace that of browser-floor.js.
const oneStep = {
  create(context) {
    const visitors = {}
    for (const [selector, message] of Object.entries(ADVICE)) {
      visitors[selector] = (node) => context.report({ node, message })
    }
    return visitors
  },
}

/** The ESLint settings by which one statement does one thing. */
export const plainCode = {
  plugins: { plain: { rules: { 'one-step': oneStep } } },
  rules: { 'plain/one-step': 'error' },
}
