import test from 'ava';
import {
  GroupExistsError,
  IdentityError,
  MemIdm,
  UnknownGroupError,
  UnknownUserError,
  UserExistsError,
} from 'emufs';

const names = (items) => items.map(({ name }) => name);

test('a user gets the next free id and a group of the same name', (t) => {
  const idm = new MemIdm();
  idm.addUser('alice', { uid: 1000 });
  t.deepEqual(idm.addUser('bob'), { name: 'bob', uid: 1001, gid: 1001, groups: [1001] });
  t.deepEqual(names(idm.users()), ['root', 'alice', 'bob']);
  t.is(idm.lookupGroupId(1001).name, 'bob');
  t.is(idm.lookupUserId(0), idm.adminUser);
});

test('memberships can be given, changed and taken away', (t) => {
  const idm = new MemIdm();
  idm.addGroup('staff', { gid: 50 });
  idm.addGroup('wheel', { gid: 10 });
  const alice = idm.addUser('alice', { group: 'staff', groups: ['wheel'] });
  t.deepEqual(alice.groups, [50, 10]);
  idm.setPrimaryGroup('alice', 'wheel');
  t.deepEqual([alice.gid, alice.groups], [10, [10]]);
  idm.addUserToGroup('alice', 'staff');
  t.deepEqual(alice.groups, [10, 50]);
  idm.deleteGroup('staff');
  t.deepEqual([alice.groups, names(idm.groups())], [[10], ['root', 'wheel']]);
});

test('each mistake has an error of its own type', (t) => {
  const idm = new MemIdm();
  idm.addUser('alice');
  t.throws(() => idm.lookupUser('bob'), {
    instanceOf: UnknownUserError,
    message: "There is no user named 'bob'",
  });
  t.throws(() => idm.lookupGroupId(7), {
    instanceOf: UnknownGroupError,
    message: 'There is no group with gid 7',
  });
  t.throws(() => idm.addUser('alice'), { instanceOf: UserExistsError });
  t.throws(() => idm.addUser('bob', { uid: 0 }), { instanceOf: UserExistsError });
  t.throws(() => idm.addGroup('alice'), { instanceOf: GroupExistsError });
  for (const change of [
    () => idm.deleteUser('root'),
    () => idm.deleteGroup('root'),
    () => idm.deleteGroup('alice'),
    () => idm.removeUserFromGroup('alice', 'alice'),
  ]) {
    t.throws(change, { instanceOf: IdentityError });
  }
  t.throws(() => idm.addUser('../x'), { message: /user name must be/ });
  t.throws(() => idm.addUser('bob', { uid: -1 }), { message: /options\.uid must be an integer/ });
});

test('a refused addUser leaves no group behind', (t) => {
  const idm = new MemIdm();
  t.throws(() => idm.addUser('bob', { groups: ['nope'] }), { instanceOf: UnknownGroupError });
  t.deepEqual(names(idm.groups()), ['root']);
});

test("a deleted user's id does not go to the next newcomer", (t) => {
  const idm = new MemIdm();
  const { uid } = idm.addUser('__proto__');
  idm.deleteUser('__proto__');
  t.not(idm.addUser('bob').uid, uid);
});

test('on Windows names ignore case, and every user is in Users', (t) => {
  const idm = new MemIdm({ osType: 'windows' });
  const alice = idm.addUser('Alice');
  t.is(idm.lookupUser('ALICE'), alice);
  t.true(alice.groups.includes(idm.lookupGroup('users').gid));
  t.deepEqual([idm.adminUser.name, idm.adminGroup.name], ['Administrator', 'Administrators']);
});
