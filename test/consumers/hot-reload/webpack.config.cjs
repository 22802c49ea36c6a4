const { join } = require('node:path');
const { HotModuleReplacementPlugin } = require('webpack');

module.exports = {
  mode: 'development',
  target: 'node',
  entry: './src/main.ts',
  // Lets a second run of webpack write an update for the first, as watching does.
  recordsPath: join(__dirname, 'records.json'),
  // Packages stay out of the bundle, so they keep their state through an update.
  externalsType: 'commonjs',
  externals: [/^[^.]/],
  resolve: { extensions: ['.ts', '.js'] },
  module: { rules: [{ test: /\.ts$/, loader: 'ts-loader', options: { transpileOnly: true } }] },
  plugins: [new HotModuleReplacementPlugin()],
};
