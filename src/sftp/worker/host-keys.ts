// Which keys a server may show. The format of known_hosts is described in sshd(8).
import { createHash, createHmac } from 'node:crypto';
import { readFileSync } from 'node:fs';
import { homedir } from 'node:os';
import { join } from 'node:path';
import { invalidArgument } from '../../idm';
import type { Settings } from '../options';

const FINGERPRINT = /(?:^|\s)(SHA256:[A-Za-z0-9+/]{43})=?(?:\s|$)/;
const KEY_LINE = /^(?:(@\S+)\s+)?(?:(\S+)\s+)??((?:ssh|ecdsa|sk)-\S+)\s+(AAAA[A-Za-z0-9+/]+=*)(?:\s|$)/;

/** As `ssh-keygen -l` shows it. */
export const fingerprintOf = (key: Buffer): string =>
  `SHA256:${createHash('sha256').update(key).digest('base64').replace(/=+$/, '')}`;

/** A key starts with the name of its type, such as `ssh-ed25519`. */
export const typeOf = (key: Buffer): string => key.toString('latin1', 4, 4 + key.readUInt32BE(0));

function fits(pattern: string, host: string): boolean {
  if (pattern.startsWith('|1|')) {
    const [salt, hash] = pattern.slice(3).split('|');
    return createHmac('sha1', Buffer.from(salt, 'base64')).update(host).digest('base64') === hash;
  }
  const source = pattern.replace(/\W/g, (char) => (char === '*' ? '.*' : char === '?' ? '.' : `\\${char}`));
  return new RegExp(`^${source}$`, 'i').test(host);
}

function lists(hosts: string, host: string): boolean {
  const fitting = hosts.split(',').filter((pattern) => fits(pattern.replace(/^!/, ''), host));
  return fitting.length > 0 && !fitting.some((pattern) => pattern.startsWith('!'));
}

const linesOf = (text: string): string[] =>
  text
    .split('\n')
    .map((line) => line.trim())
    .filter((line) => line !== '' && !line.startsWith('#'));

function readKnownHosts(path: string, isDefault: boolean): string {
  try {
    return readFileSync(path.replace(/^~(?=[/\\])/, homedir), 'utf8');
  } catch (error) {
    if (isDefault && (error as NodeJS.ErrnoException).code === 'ENOENT') return '';
    throw invalidArgument(`knownHosts cannot be read: ${(error as Error).message}`);
  }
}

/** The keys that the settings accept from their host. */
export class HostKeys {
  /** The types of the accepted keys, as far as they are known. */
  readonly types = new Set<string>();
  /** Whether a key was given by its fingerprint, which does not tell its type. */
  hasUntyped = false;
  private readonly accepted = new Set<string>();
  private readonly revoked = new Set<string>();
  private readonly sources: string[] = [];
  /** The host as known_hosts spells it. */
  private readonly host: string;

  constructor({ host, port, hostKey, knownHosts }: Settings) {
    this.host = (port === 22 ? host : `[${host}]:${port}`).toLowerCase();
    if (hostKey !== undefined) this.addHostKey(hostKey);
    if (hostKey === undefined || knownHosts !== undefined) this.addKnownHosts(knownHosts);
  }

  /** Why this key is not to be trusted, if it is not. */
  objection(key: Buffer): string | undefined {
    const fingerprint = fingerprintOf(key);
    const shown = `its host key (${typeOf(key)} ${fingerprint})`;
    const sources = this.sources.join(' or ');
    if (this.revoked.has(fingerprint)) return `${shown} is revoked`;
    if (this.accepted.has(fingerprint)) return undefined;
    if (this.accepted.size > 0) return `${shown} does not match ${sources}`;
    return `${shown} is unknown: ${sources} has no key for ${this.host}. If it is the right one, pass it as hostKey`;
  }

  private addHostKey(text: string): void {
    this.sources.push('hostKey');
    for (const line of linesOf(text)) {
      if (this.addKeyLine(line, true)) continue;
      const fingerprint = FINGERPRINT.exec(line)?.[1];
      if (!fingerprint) {
        throw invalidArgument('hostKey must be public key lines, SHA256 fingerprints or known_hosts lines');
      }
      this.accepted.add(fingerprint);
      this.hasUntyped = true;
    }
  }

  /** As in ssh, a line that cannot be understood is passed over. */
  private addKnownHosts(given: string | undefined): void {
    const isText = given !== undefined && /\n|\sAAAA/.test(given);
    const path = given ?? join(homedir(), '.ssh', 'known_hosts');
    this.sources.push(isText ? 'knownHosts' : path);
    const text = isText ? given : readKnownHosts(path, given === undefined);
    for (const line of linesOf(text)) this.addKeyLine(line, false);
  }

  /** Returns whether the line holds a key at all. */
  private addKeyLine(line: string, mayLackHosts: boolean): boolean {
    const [, marker, hosts, type, key] = KEY_LINE.exec(line) ?? [];
    if (key === undefined) return false;
    if (hosts === undefined ? !mayLackHosts : !lists(hosts, this.host)) return true;
    const fingerprint = fingerprintOf(Buffer.from(key, 'base64'));
    if (marker === '@revoked') this.revoked.add(fingerprint);
    else if (marker === undefined) {
      this.accepted.add(fingerprint);
      this.types.add(type);
    }
    return true;
  }
}
