// Writes schemas/ from the zod schemas:  node scripts/schemas.mjs
import { mkdirSync, writeFileSync } from 'node:fs';
import { join } from 'node:path';
import { build } from 'esbuild';
import { root } from './dependencies.mjs';

const contents = `
export { configJsonSchema as config } from './src/config/schema.ts';
export { reportJsonSchema as report } from './src/core/report-schema.ts';
`;
const { outputFiles } = await build({
  stdin: { contents, resolveDir: root },
  bundle: true,
  format: 'esm',
  platform: 'node',
  write: false,
});
const schemas = await import(`data:text/javascript,${encodeURIComponent(outputFiles[0].text)}`);

mkdirSync(join(root, 'schemas'), { recursive: true });
for (const [name, schema] of Object.entries(schemas)) {
  writeFileSync(join(root, 'schemas', `${name}.schema.json`), `${JSON.stringify(schema(), null, 2)}\n`);
}
