import 'reflect-metadata';
import { loadConfig, loadConfigSync } from 'classconf/core';
import { observeClasses, observeToolchain } from '../classes/observe.js';
import { options } from '../classes/options.js';

async function main() {
  const store = process.argv.includes('--sync')
    ? loadConfigSync(options)
    : await loadConfig(options);
  console.log(JSON.stringify({ classes: observeClasses(store), toolchain: observeToolchain() }));
}

void main();
