import { Module, type ModuleMetadata } from '@nestjs/common';

/** A new module class, which is named `Feature`. */
export function moduleOf(metadata: ModuleMetadata) {
  @Module(metadata)
  class Feature {}
  return Feature;
}
