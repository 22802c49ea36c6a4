import { ConfigurableModuleBuilder, Module } from '@nestjs/common';

const { ConfigurableModuleClass, MODULE_OPTIONS_TOKEN } = new ConfigurableModuleBuilder<{
  url: string;
}>().build();

export const DRIVER_OPTIONS = MODULE_OPTIONS_TOKEN;

/** Stands for a third party's module with `registerAsync`. */
@Module({ exports: [DRIVER_OPTIONS] })
export class DriverModule extends ConfigurableModuleClass {}
