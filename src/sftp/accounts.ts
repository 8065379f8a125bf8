// SFTP does not say who one is, or what the ids in a stat stand for. The server's own files usually do.
import { IdentityError, MemIdm, type Group, type IdentityManager, type User } from '../idm';
import type { Connection } from './connection';
import { Open } from './protocol';

const LARGEST_TABLE = 16 * 1024 * 1024;
const NOBODY = 65534;
const CHANGES = [
  'addUser',
  'addGroup',
  'deleteUser',
  'deleteGroup',
  'addUserToGroup',
  'removeUserFromGroup',
  'setPrimaryGroup',
] as const;

/** The server's users and groups, and the one who is logged in. */
export interface Accounts {
  readonly idm: IdentityManager;
  readonly user: User;
}

/** The rows of /etc/passwd or /etc/group; none if the server does not show it. */
function readTable(connection: Connection, path: string): string[][] {
  const size = connection.probe('stat', path)?.size;
  const handle = size && size <= LARGEST_TABLE && connection.probe('open', path, Open.Read, {});
  if (!handle) return [];
  const bytes = connection.probe('read', handle, 0, size);
  connection.probe('close', handle);
  const lines = new TextDecoder().decode(bytes).split('\n');
  return lines.filter((line) => /^[^#:][^:]*:[^:]*:\d+:/.test(line)).map((line) => line.split(':'));
}

function readAccounts(connection: Connection): Accounts {
  const { username, home } = connection;
  const groupRows = readTable(connection, '/etc/group');
  const groups: Group[] = groupRows.map(([name, , gid]) => ({ name, gid: Number(gid) }));
  const memberships = new Map<string, number[]>();
  for (const [, , gid, members] of groupRows) {
    for (const name of members.split(',')) memberships.set(name, [...(memberships.get(name) ?? []), +gid]);
  }
  const account = (name: string, uid: number, gid: number): User => {
    return { name, uid, gid, groups: memberships.get(name) ?? [] };
  };
  const users = readTable(connection, '/etc/passwd').map(([name, , uid, gid]) => account(name, +uid, +gid));

  let own = users.find(({ name }) => name === username);
  if (!own) {
    // A virtual user, or one from a directory service: the owner of the home is the best guess.
    const { uid = NOBODY, gid = NOBODY } = connection.probe('stat', home) ?? {};
    own = account(username, uid, gid);
  }
  const { uid, gid } = own;
  if (!groups.some((group) => group.gid === gid)) groups.push({ name: username, gid });
  const idm = MemIdm.from('linux', [own, ...users.filter((user) => user.uid !== uid)], groups);
  for (const change of CHANGES) {
    idm[change] = () => {
      throw new IdentityError(
        `The users and groups of an SFTP server are read-only: ${change} is not possible`,
      );
    };
  }
  return { idm, user: idm.lookupUserId(uid) };
}

const known = new WeakMap<Connection, Accounts>();

/** They are read when first needed, once for each connection. */
export function accountsOf(connection: Connection): Accounts {
  if (!known.has(connection)) known.set(connection, readAccounts(connection));
  return known.get(connection)!;
}
