import { afterEach } from '@jest/globals';
import type { ModuleMetadata } from '@nestjs/common';
import { Test, type TestingModule, type TestingModuleBuilder } from '@nestjs/testing';

const running: TestingModule[] = [];
afterEach(() => Promise.all(running.splice(0).map((app) => app.close())));

/** A real Nest app, which is closed when the test ends. */
export async function startApp(
  metadata: ModuleMetadata,
  adjust = (builder: TestingModuleBuilder) => builder,
) {
  const app = await adjust(Test.createTestingModule(metadata)).compile();
  running.push(app);
  return app.init();
}
