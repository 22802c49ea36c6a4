import { afterEach } from '@jest/globals';

const tasks: (() => unknown)[] = [];
afterEach(async () => {
  for (const task of tasks.splice(0).reverse()) await task();
});

export function afterTest(task: () => unknown) {
  tasks.push(task);
}
