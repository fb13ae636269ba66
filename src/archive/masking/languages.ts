// The words with which people give a password, as lists of small patterns. Languages are mixed freely
// ("il password è", "password 是"), so the lists are not kept apart.

/** A list as a pattern: "a b_c" becomes "a|b c". */
export function anyOf(words: string): string {
  return words.trim().replace(/\s+/g, '|').replaceAll('_', ' ');
}

/** Letters of the scripts that put spaces between words. `\p{L}` is slow to compile. */
export const LETTER = 'A-Za-zÀ-ɏḀ-ỿͰ-ӿ\u0300-\u036f';

/** Every label below holds one of these, in lower case. They are far cheaper to look for. */
export const LABEL_STEM =
  /pass|pw|_auth|secr|token|key|cred|\bpin|contrase|senha|clave|chave|api\b|mdp|kennw|wachtw|parol|has[łl]|hesl|senord|adgangs|salasana|jelsz|[şs]i\u0307?fre|sandi|laluan|kh[ẩa]u|парол|пасс|токен|κωδικ|密|令|パス|暗証|トークン|비밀|비번|패스|암호|토큰|كلم|باس|السري|رمز|گذر|پاس|סיסמ|पासवर्ड|পাস|รหัส/;

/** With the endings that they take. These may also end a compound, as in "Datenbankpasswort". */
export const PASSWORD = `
  pass(?:words?|phrase|code)(?:nya)?  requirepass  contrase[ñn]as?  contrasenya  palavra[-\\s](?:passe|chave\\sde\\sacesso)
  (?<![a-z])senhas?  mots?[-\\s]de[-\\s]passe  phrase_(?:de_passe|secrète)  (?:pass|kenn)w(?:ort(?:e?s)?|örter)
  parola_d['’](?:ordine|accesso)  wachtwoord  (?<![a-z])has[łl](?:o|a|em)  (?<![a-z])hesl(?:o|em)  l[öo]senord(?:et)?
  passord(?:et)?  adgangskoden?  salasana(?:ni|ksi)?  jelsz(?:ó|avam?)  парол(?:ь|ем|я|ата|а)?  κωδικός(?:_πρόσβασης)?
  (?<![a-z])[şs][iİ]fre(?:m|n|si|miz|niz)?(?:y?i|ni|y?le)?  parola(?:m|m?[ıi]|s[ıi]|y[ıi]|s[ıi]n[ıi])  kata_(?:sandi|laluan)(?:nya)?  m[ậa]t_kh[ẩa]u
  密[码碼]  口令  パスワード  パスフレーズ  暗証番号  비밀\\s?번호  비번  패스워드  암호(?!화)
  كلم[ةه]_(?:ال)?(?:مرور|سر)  باسو?ورد  الرقم_السري  رمز_عبور  گذرواژه  پاس_?ورڈ  סיסמ[הא]  पासवर्ड  পাসওয়ার্ড  รหัสผ่าน
`;

/** Short for a password, or words that have other meanings too. */
export const MAYBE_PASSWORD = `
  passwd  pass  pwd?  secret  pin(?:_code)?  credentials  creds  clave  mdp  parol[aă]  sandi(?:nya)?  пасс
`;

export const TOKEN = `
  token  (?<=\\x5f)auth  (?:api|access|account|private|secret|signing|encryption|master|license|auth|app|client|subscription|role)[\\s\\x5f-]?key
  токен  (?:api[-\\s])ключ  令牌  密[钥鑰]  トークン  apiキー  토큰  api_키  api-schlüssel  cl[ée]_(?:d['’])?api  (?:clave|chave)_(?:d[ae]_)?api
`;

/** May follow any of these in the name of a setting. */
export const VARIANT = 'base value prod production dev staging test live old new';

/** "Is" and "becomes". The second list is for scripts that join them to other words. */
export const IS = `
  is  was  are  be  been  ['’]s  it['’]?s  becomes  became  remains  stays  reads  equals
  es  era  será  sería  ficou  é  è  e['’]  sarà  est  c['’]est  était  sera  devient  ist  war  lautet  lautete  heißt  wird  luidt  wordt
  jest  brzmi  je  är  er  este  adalah  ialah  yaitu  là  это  будет  был  такой  теперь  це  είναι
  هي  هو  היא  है  बदलकर  बदल_के
`;
export const IS_UNSPACED = '是 为 為 は 는 은 가 이 คือ 成了? 为了? 到了';

/** After a comma: "when it asks for the password, type …". */
export const ENTER = ' use type enter try ';

/** Words that may stand between "is" and the value. */
export const FILLER = `
  now  still  just  simply  currently  actually  always  probably  literally  this  the_following  as_follows
  ahora  agora  maintenant  désormais  jetzt  nun  ora  adesso  nu  teraz  sekarang  şimdi  artık  теперь  сейчас  अब  الآن
`;

/** "To", which gives a value only with a verb of `CHANGE`. */
export const TO = `
  to  as  from  with  a  por  como  para  pra  en  à  par  comme  sur  auf  zu  in  su  naar  op  na  till  til
  menjadi  jadi  ke  thành  sang  на  إلى  الى
`;

/** How the verbs for setting and changing begin. */
export const CHANGE = `
  \\b(?:re)?set  chang  updat  rotat  switch  default  cambi  establec  restablec  \\bpus[eo]  \\bpon  actualiz  configur
  \\bmud  alter[ea]  troc  troqu  defin  défin  modifi  \\bmis  initialis  remplac  ändr  änder  setz  impost
  wijzig  verander  \\bgezet  ingesteld  zmie[nń]  ustaw  změn  ubah  ganti  \\batur  đổi  đặt
  мен[яи]  змін  установ  став  сброс  зада  غير  غيّر  تغيير  تعيين
`;

/** What follows "password" when it is the subject itself, and no part of "password field". */
export const CONTINUES = `
  for  of  to  on  at  in  from  i  we  you  they  he  she  that  which  it  here  there  has  have  had  got  gets
  will  should  would  must  seems  used  set  changed  updated  rotated  defaults  back  again  today  too
`;

/** The sentence is about how a password is handled, or about something else that has a name. */
export const ABOUT = `
  hash  crypt  encod  stor(?:ed|age)  saved  kept  \\bsent  mailed  field  input  \\bform\\b  column  \\bfile  variable  param
  polic[yi]  rule  length  limit  minim  maxim  manager  \\blink  \\bpage  screen  \\bbug  error  issue  ticket
  commit  branch  valid  check  strength  expir  provider  \\bcount\\b  usage  type(?:\\sis|:)  primari  foránea  \\bname\\b  \\bid\\b  \\bnot\\b  n['’]t\\b
  campo  champ  feld  veld  pole\\b  longitud  longueur  länge  cifrad  chiffr  verschlüss  guarda  armazena  stock  speicher
  пол[ея]\\s  длин  х[еэ]ш  хран  шифров  ошибк  字段  长度  長度  加密  哈希  存  错误  规则  策略  框  ハッシュ  暗号化  保存  欄  필드  해시  저장  암호화
`;

/** A value after one of these is a place or an owner. */
export const PLACE = `
  in  on  at  of  for  by  into  inside  under  via  see  than  user  account  host  server
  de  del  do  da  du  di  pour  für  von  voor  van  dla  untuk  của  cho  для  от  в
`;

/** What joins a value to a "password" that comes after it. */
export const IS_THE = `
  (?:is|was|as|for|at)_(?:the|my|our|your|its|their)  when_(?:it_)?(?:ask|prompt)(?:s|ed)_for  as  (?:es|era|como)_(?:la|mi|tu)  (?:é|era)_(?:a|minha)  como
  est_(?:le|mon|ton)  comme  ist_(?:das|mein|dein)  als  è_la  come  is_(?:het|mijn)  jako  to_(?:moje|jest)  sebagai  adalah  là  làm
  это  как  в_качестве  هي
`;
export const IS_THE_UNSPACED = '就?是 作为 作為 当作? が を という 을 를 이 가';

/** A clause that starts so still speaks of the password. */
export const RESUMES = `
  it  its  which  (?:the_)?new  now  ahora  agora  maintenant  c['’]est  es  é  jetzt  теперь  он  现在  新
`;

/** In a message about a password, and hardly in one. */
export const MESSAGE = `
  must  should  required  invalid  incorrect  wrong  enter  please  your  too  least  cannot  can't  match
  forgot  confirm  missing  expired  characters  failed  obligatori[oa]  obrigatóri[oa]  requis  erforderlich
`;
