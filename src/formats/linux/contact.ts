import { contactEmail, contactName } from '../../project/metadata.js';
import type { Project } from '../../project/project.js';
import { oneLine, plainText } from './package.js';

export interface Contact {
  name?: string;
  email?: string;
}

/** The first of the people who answer for the project. The address field may hold several, with names. */
export function projectContact(project: Project): Contact {
  const addresses = oneLine(plainText(contactEmail(project) ?? ''));
  const [, named, bracketed] = /^([^<@]*)<([^<>]+)>/.exec(addresses) ?? [];
  const emails = addresses.match(/[^\s,;<>]+@[^\s,;<>]+/g) ?? [];
  const names = oneLine(plainText(contactName(project) ?? ''));
  const name = named?.trim() || (emails.length > 1 ? names.split(',')[0] : names);
  return { name: name || undefined, email: bracketed ?? emails[0] };
}
