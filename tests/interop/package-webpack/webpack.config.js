export default {
  mode: 'production',
  entry: './main.js',
  output: { publicPath: '/built/' },
  performance: false,
}
