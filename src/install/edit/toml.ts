// As much of TOML as lefthook's config needs: plain settings at the top, and a table of our own three levels down.
// What is added goes in a marked block, which is named after the first key.
import type { DataFormat } from './data-format.js';
import { withBlock, withoutBlock } from './marked-block.js';

export const toml: DataFormat = {
  get(text, _name, path) {
    if (path.length > 1) return withoutBlock(text, String(path[0])) === text ? undefined : true;
    const [settings = ''] = text.split(/^\[/m);
    const value = new RegExp(`^${path[0]} *= *(?:'([^']*)'|"([^"]*)"|(\\S+))`, 'm').exec(settings);
    return value?.[1] ?? value?.[2] ?? value?.[3];
  },

  set(text, _name, path, value) {
    const key = String(path[0]);
    // Below a table's header, a setting would belong to that table.
    if (typeof value === 'string') return withBlock(text, key, `${key} = '${value}'`, 0);
    const fields = Object.entries(value as object).map(([name, field]) => `${name} = ${JSON.stringify(field)}`);
    return withBlock(text, key, [`[${key}.${path[1]}."${path[2]}"]`, ...fields].join('\n'));
  },

  remove: (text, _name, path) => withoutBlock(text, String(path[0])),
};
