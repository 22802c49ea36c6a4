import type { MigrationInterface, QueryRunner } from 'typeorm';

export class CreateNotes1766188800000 implements MigrationInterface {
  async up(runner: QueryRunner): Promise<void> {
    await runner.query(
      'CREATE TABLE note (id INTEGER PRIMARY KEY AUTOINCREMENT, text TEXT NOT NULL)',
    );
    await runner.query("INSERT INTO note (text) VALUES ('Written by the first migration')");
  }

  async down(runner: QueryRunner): Promise<void> {
    await runner.query('DROP TABLE note');
  }
}
