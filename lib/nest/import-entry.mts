import { ConsoleLogger, Inject, Logger, Optional, Scope } from '@nestjs/common';
import { INQUIRER, ModulesContainer } from '@nestjs/core';
import { useNest } from './front.js';

useNest({
  common: { ConsoleLogger, Inject, Logger, Optional, Scope },
  core: { INQUIRER, ModulesContainer },
});

export * from '../core.js';
export { ConfigModule, InjectConfig } from './front.js';
