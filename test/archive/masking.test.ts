import { describe, expect, test } from 'vitest';
import { redact, redactFields } from '../../src/archive/redact.js';
import { clipOutput } from '../../src/clients/tool-output.js';
import { scratchMemory } from '../support/memory.js';
import { bytesUnder } from '../support/scratch.js';

const lines = (text: string): string[] =>
  text
    .trim()
    .split('\n')
    .map((line) => line.trim().replaceAll('↵', '\n').replaceAll('´', '`'));

/** A "§" stands for the password. */
const SENTENCES = lines(`
  the admin password is §
  I set the password to §
  I've changed the root password on staging to §, try again.
  The password for the staging database is now §.
  the password's §
  password:↵§
  Here is the password:↵↵´´´↵§↵´´´
  log in as bob with password § and open the settings
  the password (staging): §
  The password has been reset to **§**
  I changed the password, it's § now
  The password we use for the test account is "§"
  set DB_PASSWORD to ´§´
  password -> §
  pw is §
  The root pw: §
  when it asks for a password, type §
  Enter § when it asks for the password
  | Password | § |
  machine example.com login bob password §
  비밀번호를 §(으)로 설정했습니다
  § is the admin password
  use § as the password
  la contraseña es §
  cambié la contraseña del servidor a §
  la clave del wifi es §
  usa § como contraseña
  senha: §
  a senha do banco é §
  mudei a senha para §
  le mot de passe est §
  j'ai changé le mot de passe en §
  Mot de passe : « § »
  das Datenbankpasswort lautet §
  Ich habe das Passwort auf § gesetzt
  Kennwort für den Server: §
  la password è §
  ho cambiato la password in §
  het wachtwoord is §
  ik heb het wachtwoord gewijzigd naar §
  hasło to §
  hasło do bazy to §
  zmieniłem hasło na §
  пароль от базы: §
  я поменял пароль на §
  Пароль — §
  зайди с паролем §
  密码：§
  数据库密码是§，不要告诉别人
  我把密码改成了§
  密碼設為 §
  用§作为密码
  パスワードは§です
  パスワードを「§」に変更しました
  §がパスワードです
  비밀번호: §
  비밀번호는 §입니다
  비번을 §로 바꿨어요
  şifre §
  veritabanı şifresi §'dir
  şifreyi § olarak değiştirdim
  parolam §
  كلمة المرور هي §
  غيرت كلمة السر إلى §
  पासवर्ड § है
  मैंने पासवर्ड बदलकर § कर दिया
  kata sandinya adalah §
  password database adalah §
  mật khẩu là §
  tôi đã đổi mật khẩu thành §
  lösenordet är §
  รหัสผ่านคือ §
`);

const COMMANDS = lines(String.raw`
  mysql -u root -p§ app
  mysqldump -h db \↵  -u root \↵  -p'§' app
  mysqladmin -u root password §
  sshpass -p § ssh -p 2222 bob@host
  curl -s -X POST -u ana:§ https://example.com
  curl --user "ana:§" https://example.com
  docker login -u bob -p § registry.example.com
  az login -u bob -p "§"
  mongosh -u root -p §
  run ´mongodump --username root --password §´ first
  redis-cli -h cache -a § ping
  redis-cli AUTH §
  redis-server --port 6380 --requirepass §
  sqlcmd -S db -U sa -P §
  sqlplus scott/§@orcl
  ldapsearch -x -D cn=admin -w § -b dc=example
  smbclient //nas/share -U bob%§
  openssl pkcs12 -export -passout pass:§ -out a.p12
  openssl enc -aes-256-cbc -pass pass:§
  openssl passwd -6 §
  keytool -list -storepass § -keystore a.jks
  gpg --batch --passphrase § -d a.gpg
  ssh-keygen -t ed25519 -N '§'
  zip -r -P § a.zip docs
  7z x -p§ a.7z
  htpasswd -bc .htpasswd bob §
  htpasswd -nbB bob §
  rabbitmqctl add_user bob §
  net user bob § /add
  ConvertTo-SecureString "§" -AsPlainText -Force
  gh secret set DEPLOY_TOKEN --body §
  aws secretsmanager create-secret --name db --secret-string '§'
  echo § | sudo -S apt update
  echo § | sudo -u bob -S ls
  "args": ["--port", "1", "--password", "§"]
  echo "§"|sudo -kS true
  printf '%s\n' '§' | ssh host sudo -S reboot
  sudo -S apt update <<< "§"
  sudo -S true <<EOF↵§↵EOF
  echo 'bob:§' | sudo chpasswd
  chpasswd <<< bob:§
  echo § | passwd --stdin bob
  echo -n § | docker login -u bob --password-stdin
  echo § | gh auth login --with-token
  CREATE USER 'app'@'%' IDENTIFIED BY '§';
  alter user scott identified by §;
  ALTER ROLE app WITH PASSWORD '§';
  SET PASSWORD FOR 'app'@'%' = '§';
  CREATE LOGIN app WITH PASSWORD = N'§';
  {"command":"sshpass -p \"§\" ssh host"}
  DB_PASS=§
  SENHA=§
  password: §
  password = §
`);

const ORDINARY = lines(String.raw`
  MAX_TOKENS=4096
  EOS_TOKEN="</s>"
  pad_token = "<|endoftext|>"
  RENDER_PASS=shadow
  SMTP_AUTH=login USE_PASSWORD=yes
  PRIVATE_KEY=/etc/ssl/private/site.pem
  GOOGLE_APPLICATION_CREDENTIALS=./service-account.json
  OPENAI_API_KEY="your-api-key-goes-here"
  existingSecret: postgres-login
  design token: color-primary-500
  token: "spacing.large.200"
  The token is RS256-signed by the gateway.
  The token is ´TILDEARROW´ in the lexer.
  The token limit is 128000 for gpt-4o-2024-08-06.
  The password is 12-64 characters long.
  The password is 1024 bytes at most.
  The password was SHA-1 before the migration
  The password is AES-256-GCM encrypted, and base64-encoded.
  The password is PBKDF2-HMAC-SHA256 with a salt.
  The password is wrong!
  The password is SOC2-compliant.
  The password is step2 of the wizard.
  The password is ´hashedPassword´ there.
  I tested the password flow with Qwen2.5-7B-Instruct
  TOKEN_ENCODING=o200k_base
  password: !vault |
  パスワードはKeychainに保存
  la clave primaria es id_2024
  The password is in 1Password.
  The password is stored in vault-prod-01.
  The password is ´DB_PASSWORD´ from the environment.
  I changed the password hashing to Argon2id.
  Send the password to user123.
  Pass the password to ´login´.
  The password reset ticket is AUTH-1234.
  The password field is input2 in LoginForm.tsx:42.
  I forgot my password, my username is john1985.
  Reset the password on db01 and web02.
  The password was changed on 2026-01-05.
  The password changed in commit 9fceb02d.
  KeePass2 is my password manager.
  The tests pass on Node20, and the second pass is O(n2).
  Password must be 8+ characters
  password:↵  type: string
  [sudo] password for bob:↵Hit:1 http://deb.example.com stable InRelease
  La contraseña es obligatoria y se guarda con SHA-256.
  A senha deve ter 8-20 caracteres.
  Le mot de passe est haché avec argon2id.
  Das Passwort ist 12-stellig.
  Пароль хранится в Keychain, длина пароля 12 символов.
  пароль: неверный
  密码长度是8到20位，使用bcrypt加密
  密码：必填
  パスワードはBase64でエンコードされます
  비밀번호는 8자 이상이어야 합니다
  errors.password = "Password is too short"
  { password: "must be at least 8 characters" }
  { "password": "Contraseña", "senha": "Senha" }
  <label>Password:</label>
  input("Password: ") + suffix + "!"
  function derive(password: Uint8Array, salt: Uint8Array)
  type ColonToken = ColonToken$1;
  self.password = value
  login(user=name, password=typed)
  return { password: hashed };
  ViewSecret = "ViewSecret"
  --- PASS: TestE2E_Rewind2 (12.40s)
  open /etc/passwd: invalid
  Add it as a secret: Settings > Secrets
  mysql -u root -p app
  re.compile(r"pin#[0-9a-f]{8}") matches pin#0eafe084
  const credential = this.#cachedFor2(slot);
  if let Some(restart_token) = &cmd.restart_token {
  run = 'echo secret: \$SECRET'
  as ´manager:package[@version]´
  e2e/test_token_github:36:mkdir -p config
  Identified by Alice, the ´row´ identified by name is gone.
  openssl passwd makes a hash, and redis-cli auth failed again
  mongo is down and so I ran cargo test -p server
  find /var/lib/mysql -print
  docker run --name mongo -p 27017 mongo
  echo nobody | grep passwd
  Form::password('confirmation')
  sudo passwd deploy2
  psql --no-password app2024
  --password=SECRET   set the password
  self.password = password1
  password = form.password1
  The tests pass (´make test´ - 67.714s).
  docker run --name mongo -p 27017:27017 -u node:node mongo
  docker run -u 1000:1000 -p 8080:80 app
  mkdir -p build2 && ssh -p 2222 host
  Use mongosh -p to be asked, or the --password flag.
  sshpass -p "$PASSWORD" ssh host
  echo "$TOKEN" | docker login -u bob --password-stdin
  echo "bob:$PASS" | chpasswd
  echo hello | sudo tee /etc/motd
  echo root | grep -f - /etc/passwd
  openssl rsa -passin env:KEY_PASS
  psql --no-password -d app2024
  Each row is identified by 'name', and a user is identified by uuid4.
`);

function expectMasked(template: string, password: string): void {
  const masked = redact(template.replace('§', () => password));
  expect(masked).toBe(template.replace('§', '[REDACTED]'));
  expect(redact(masked)).toBe(masked);
}

describe('the password, and nothing else, is masked', () => {
  test.each(SENTENCES)('in the sentence %j', (sentence) => {
    for (const password of ['Fig4-lantern82', 'hunter2', 'tr0ub4dor&3', 'Winter2031!'])
      expectMasked(sentence, password);
  });

  test.each(COMMANDS)('in the command %j', (command) => {
    for (const password of ['Fig4-lantern82', 'swordfish', 'p@ss#w0rd', '48291377'])
      expectMasked(command, password);
  });

  test.each([
    ['the password is §.', '482913'],
    ['the PIN is §', '4829'],
    ['the passphrase is §', 'correct-horse-battery-staple'],
    ['I set the password to "§"', 'correct horse battery staple'],
    ['the password is `§`', 'swordfish'],
    ['I set the password to §.', 'swordfish'],
    ['the wifi password is § for now', 'CorrectHorseBattery'],
    ['密码是§。', 'swordfish'],
    ['senha: §', 'abacaxi'],
    ['пароль: §', 'Ромашка2031'],
    ['The password in the env file is §', 'Fig4-lantern82'],
    ['The password for Srv01-Prod2 is §', 'hunter2'],
    ['the credentials are admin / §', 'Fig4-lantern82'],
    ['I rotated the API key to §', '9f8a7b6c5d4e3f2a1b0c'],
    ['токен: §', '9f8a7b6c5d4e3f2a1b0c'],
    ['the token is §', '550e8400-e29b-41d4-a716-446655440000'],
    ['newtool -u bob -p §', 'hunter2'],
    ['The password? §', 'Fig4-lantern82'],
    ['POSTGRES_PASSWORD=§', 'postgres16'],
    ['my SECRET_KEY_BASE is §', '9f8a7b6c5d4e3f2a1b0c'],
    ['the license key is §', 'ABCD-1234-EFGH-5678'],
    ['api_key: §', 'my-dev-key-2031'],
    ['RENDER_PASS=§', 'Fig4-lantern82'],
  ])('in %j, where it is %j', expectMasked);

  test('each of a command that takes two', () => {
    expect(redact('openssl rsa -passin pass:walrus -passout pass:narwhal')).toBe(
      'openssl rsa -passin pass:[REDACTED] -passout pass:[REDACTED]',
    );
  });

  test('both the old and the new one', () => {
    expect(redact('I changed the password from hunter2 to hunter3 on db01.')).toBe(
      'I changed the password from [REDACTED] to [REDACTED] on db01.',
    );
  });
});

test.each(ORDINARY)('stays as it is: %j', (text) => {
  expect(redact(text)).toBe(text);
});

test('a password below its label is masked before the label is clipped from a long output', () => {
  const output = `${'one more step is done\n'.repeat(40)}${'a'.repeat(260)} Your password:\nhunter2`;
  expect(redact(clipOutput(output, false))).toContain('\n[REDACTED]\n');
});

test("a field's name counts in other languages, and not in its other meanings", () => {
  const ordinary = {
    eos_token: '<|endoftext|>',
    render_pass: 'shadow',
    password: 'Enter a password',
  };
  expect(redactFields({ ...ordinary, senha: 'abacaxi', 密码: 482913 })).toEqual({
    ...ordinary,
    senha: '[REDACTED]',
    密码: '[REDACTED]',
  });
});

test.each(['plaintext', 'hardcoded', 'nullable', 'mandatory', 'unguessable', 'weak', 'dbPassword'])(
  '"the password is %s" gives no password',
  (word) => expect(redact(`The password is ${word}.`)).toBe(`The password is ${word}.`),
);

test("a password in a note's text is masked in its other fields too", async () => {
  const memory = scratchMemory();
  const [subject, object] = ['kiosk', 'Tapir3Almond'];
  await memory.store({
    content: `The kiosk password is ${object}.`,
    subject,
    predicate: 'TAKES',
    object,
  });
  expect(await memory.facts()).toEqual(['The kiosk password is [REDACTED].']);
  expect(bytesUnder(memory.home)).not.toContain('tapir3');
});
