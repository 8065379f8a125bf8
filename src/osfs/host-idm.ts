import { IdentityError, MemIdm, type Group, type IdentityManager, type User } from '../idm';
import * as host from './host';

// Windows has no numbers for these, so they get the ones that a MemIdm would give.
const WINDOWS_UID = 1000;
const WINDOWS_USERS_GROUP = 545;

/** The rows of /etc/passwd or /etc/group, whose third field is an id. */
function table(path: string): string[][] {
  const lines = host.osType === 'windows' ? [] : host.readText(path).split('\n');
  return lines.map((line) => line.split(':')).filter(([name, , id]) => name[0] !== '#' && /^\d+$/.test(id));
}

function loginName(): string | undefined {
  try {
    return host.userInfo().username;
  } catch {
    // A container may run under a uid that has no account.
    return undefined;
  }
}

/** The process's own credentials, which count for more than what the files say of its user. */
function processAccount(): User {
  const name = loginName();
  if (host.geteuid === undefined) {
    const uid = name === 'Administrator' ? 0 : WINDOWS_UID;
    return { name: name ?? 'User', uid, gid: uid && WINDOWS_USERS_GROUP, groups: [WINDOWS_USERS_GROUP] };
  }
  const uid = host.geteuid();
  return { name: name ?? String(uid), uid, gid: host.getegid!(), groups: host.getgroups!() };
}

function readAccounts(): { idm: MemIdm; self: User; homes: Map<string, string> } {
  const groupRows = table('/etc/group');
  const memberships = new Map<string, number[]>();
  for (const [, , gid, members = ''] of groupRows)
    for (const name of members.split(',')) memberships.set(name, [...(memberships.get(name) ?? []), +gid]);
  const userRows = table('/etc/passwd');
  const users = userRows.map(([name, , uid, gid]) => ({
    name,
    uid: +uid,
    gid: +gid,
    groups: memberships.get(name) ?? [],
  }));
  const self = processAccount();
  const groups = groupRows.map(([name, , gid]) => ({ name, gid: +gid }));
  const idm = MemIdm.from(host.osType, [...users, self], groups);
  const homes = new Map(userRows.map((row) => [row[0], row[5]]));
  return { idm, self: idm.lookupUserId(self.uid), homes };
}

function refuse(): never {
  throw new IdentityError("The host's users and groups are read-only");
}

/** The users and groups of /etc/passwd and /etc/group, and the process's own user. Read on first use. */
class HostIdm implements IdentityManager {
  readonly addUser = refuse;
  readonly addGroup = refuse;
  readonly deleteUser = refuse;
  readonly deleteGroup = refuse;
  readonly addUserToGroup = refuse;
  readonly removeUserFromGroup = refuse;
  readonly setPrimaryGroup = refuse;
  #accounts: ReturnType<typeof readAccounts> | undefined;
  #readAs: number | undefined;

  /** Whom the process acts as. */
  get processUser(): User {
    return this.#known.self;
  }
  get adminUser(): User {
    return this.#known.idm.adminUser;
  }
  get adminGroup(): Group {
    return this.#known.idm.adminGroup;
  }
  lookupUser(name: string): User {
    return this.#known.idm.lookupUser(name);
  }
  lookupUserId(uid: number): User {
    return this.#known.idm.lookupUserId(uid);
  }
  lookupGroup(name: string): Group {
    return this.#known.idm.lookupGroup(name);
  }
  lookupGroupId(gid: number): Group {
    return this.#known.idm.lookupGroupId(gid);
  }
  users(): User[] {
    return this.#known.idm.users();
  }
  groups(): Group[] {
    return this.#known.idm.groups();
  }
  homeOf(user: User): string | undefined {
    return user === this.processUser ? host.homedir() : this.#known.homes.get(user.name);
  }

  /** A process that drops its privileges becomes another user, and so reads again. */
  get #known(): ReturnType<typeof readAccounts> {
    const uid = host.geteuid?.();
    if (this.#accounts === undefined || uid !== this.#readAs) this.#accounts = readAccounts();
    this.#readAs = uid;
    return this.#accounts;
  }
}

export const hostIdm = new HostIdm();
