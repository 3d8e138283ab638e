import { readFileSync } from 'node:fs';
import { fileURLToPath } from 'node:url';

export function templatePath(name: string): string {
  return fileURLToPath(new URL(TEMPLATES_URL + name, import.meta.url));
}

/**
 * Fills each `{{name}}` in one pass, so a value is never read as template text.
 * The caller quotes values for the language of the template.
 */
export function renderTemplate(name: string, values: Readonly<Record<string, string>>): string {
  return readFileSync(templatePath(name), 'utf8').replace(/\{\{(\w+)\}\}/g, (_, key: string) => {
    const value = values[key];
    if (value === undefined) throw new Error(`template ${name} needs a value for ${key}`);
    return value;
  });
}
