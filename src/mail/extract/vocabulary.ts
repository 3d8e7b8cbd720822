// The words that codes.ts and links.ts go by. To teach them a language, add a line to each list.
//
// Terms are in lower case, with commas between them. A term matches whole words: `*` lets a word go on at
// that end, and `(a|b)` is a choice. Scripts that are not Latin, Greek or Cyrillic match anywhere.

/** What a one-time code is called. */
export const CODE = `
  *code, (backup|recovery|following|these) codes, otp, totp, pin, token, 2fa, mfa, (one-time|one time|temporary|single-use) (password|key),
  (verification|security|confirmation|activation|access|login|recovery) key, digits,
  (this|following|verification|security|authentication) number,
  einmal(passwort|kennwort), tan, c(ó|o)digo*, clave, senha tempor*, codice, codi, cod, codul,
  mot de passe (à usage unique|temporaire), contraseña (temporal|de un solo uso), eenmalig wachtwoord,
  *kod, *koden, *kode, kod(u|em|a|as|ą|s|o|i|ea|ni|ingiz|unuz|unuzu), *k(ó|ô|ò)d*, *koodi*, *kood, mã, şifre*, hasło jednorazowe,
  код*, одноразов* парол*, κωδικ*, კოდ, կոդ,
  رمز, كود, کد, קוד, कोड, ओटीपी, কোড, รหัส,
  コード, ワンタイムパスワード, 認証番号, 確認番号, 暗証番号, 認証キー, 仮パスワード, 码, 碼, 动态密码, 코드, 인증번호, 인증 번호`;

/** Codes of other kinds. */
export const OTHER_CODE = `
  (promo*|discount|coupon|voucher|gift|gift card|referral|offer|zip|postal|post|area|country|dialling) code*,
  (error|exit|status|response|reason|fault|sort|swift|bank|tax|product|item|tracking|booking|source|qr|bar|dress) code*,
  (order|invoice|customer|client|ticket|reference|reservation|shipment|employee|company|branch|currency) code*,
  (postcode|zipcode|barcode|unicode|encode|decode), code of, (our|of|old|earlier|previous|expired) code,
  (rabatt|gutschein|aktions|fehler|bestell|kunden|buchungs|kortings|fout|klant)code,
  code (promo*|postal|client|article), code (de commande|de réservation|de réduction|de suivi|d'erreur|d’erreur),
  c(ó|o)digo (postal|promocional), c(ó|o)digo (de|del|do) (descuento|desconto|art*|produ*|error|erro|seguimiento|rastre*|cliente|pedido|reserva),
  codice (sconto|postale|fiscale|cliente|articolo|promo*|ordine|errore), kod (zamówienia|klienta|pocztowy|rabatowy|błędu), rabattkod*,
  (posta|indirim|hata|sipariş) kodu, kode (pos|promo|pesanan), mã (đơn*|giảm giá|vận đơn|bưu*), промокод*, код (ошибки|товара|заказа),
  注文コード, 订单码, 주문 코드, クーポンコード, エラーコード, 商品コード, 优惠码, 優惠碼, 错误码, 号码, 號碼, 编码, 編碼, 할인 코드, 오류 코드, รหัสไปรษณีย์, รหัสสินค้า, पिन कोड`;

/** What stands before a number that is not a code. */
export const OTHER_NUMBER = `
  number, no, nr, id, ref, reference, order, invoice, receipt, ticket, case, account, customer, member, user, username,
  transaction, tracking, booking, reservation, flight, room, suite, box, zip, sku, model, serial, build, job, commit, version,
  issue, port, iso, rfc, phone, tel, fax, mobile, call, ring, extension, ext, ending, ending (in|with), total, amount, balance,
  copyright, hi, hello, dear, hey, name, device, browser,
  *nummer, bestellung, rechnung, konto, telefon*, hrb, plz, numéro, commande, facture, téléphone, n(ú|u)mero, pedido, factura,
  fatura, cuenta, conta, teléfono, telefone, cep, cap, ordine, fattura, bestelling, factuur, numer, zamówieni*, sipariş*,
  numara*, nomor, pesanan, số, đơn hàng, номер*, заказ*, сч(е|ё)т*, телефон*, رقم, מספר, संख्या, หมายเลข,
  番号, 注文, 電話, 订单, 訂單, 单号, 账号, 帳號, 编号, 尾号, 电话, 金额, 번호, 주문`;

/** What may stand between a name and its value. */
export const LINKING = `
  is, are, below, ist, lautet, est, es, é, è, to, er, är, on, je, este, adalah, là, это, είναι, هو, הוא, है, คือ,
  は, です, 是, 为, 為, 는, 은`;

/** What follows a quantity. */
export const UNIT = `
  (second|minute|hour|day|week|month|year|user|item|point|credit|byte|time|mile)s, (sec|min|ms|kb|mb|gb|px|km|kg|am|pm|utc),
  (usd|eur|gbp|chf|jpy|inr|kr|zł|руб*), minuten, minutos, sekunden, secondes, segundos, 円, 元, 원, 年, 년, 分, 秒, 件`;

/** Asking the reader to type something. */
export const ENTER = `
  enter, type, paste, input, copy, use, (ein|)geben, gib, saisi*, entrez, introdu*, ingres*, digit(e|a), insira, inserisci,
  voer, vul, wpisz, wprowadź, zadejte, ange, indtast, syötä, girin, masukkan, nhập, введите, введіть, أدخل, הזן, הזינו, दर्ज,
  กรอก, 入力, 输入, 輸入, 입력`;

/** What the mails that carry a code or an action link are for. */
export const PURPOSE = `
  verif*, vérif*, confirm*, activat*, validat*, authenti*, authori(s|z)*, (sign|log)(-| |)(in|on), sign(-| |)up, reset*, recover*,
  password*, one(-| )time, two(-| )(factor|step), unlock*, magic, invit*, approve, accept, join, regist*,
  bestätig*, aktiv*, anmeld*, einlog*, zurücksetz*, *passwort*, einladung*, annehmen,
  activ(er|ez|ar|a|e|eer|eren), valid(er|ez|ar), réinitialis*, connect(er|ez), connexion, mot de passe, accept(er|ez|eren), rejoindre,
  restablec*, contraseña, inici* sesión, acce(der|so|di|sso), aceptar, redefin*, senha, entrar, acess(ar|o), aceitar, ativ(ar|e),
  conferm*, attiv*, reimpost*, accett*, bevestig*, inloggen, wachtwoord*,
  potwierd*, *weryfik*, aktyw*, zaloguj*, hasł*, potvr*, ověř*, hesl*, přihl*, bekräft*, bekræft*, bekreft*, logga in, *lösenord*,
  *adgangskode*, *passord*, vahvist*, salasan*, kirjaudu*, megerősít*, jelsz*, doğrula*, onayla*, etkinleştir*, sıfırla*, giriş,
  konfirmasi, kata sandi, masuk, xác (minh|nhận|thực), kích hoạt, mật khẩu, đăng nhập,
  подтвер*, підтверд*, актив*, войти, вход*, увійти, парол*, сброс*, επιβεβα*, επαλήθευ*,
  تأكيد, تحقق, تفعيل, فعّل, كلمة المرور, تسجيل الدخول, تأیید, אימות, אישור, סיסמ, सत्याप, पुष्टि, पासवर्ड, ยืนยัน, รหัสผ่าน,
  認証, 確認, ログイン, 有効化, 再設定, パスワード, 登録, 验证, 驗證, 确认, 激活, 啟用, 登录, 登入, 重置, 密码, 密碼, 인증, 확인, 로그인, 비밀번호`;

/** What is said of a code: that it is secret, and does not last. */
export const SECRECY = `
  secur*, expire*, valid for, minutes, share, sicherheit*, gültig, minuten, sécurité, valable, seguridad, segurança, minutos,
  sicurezza, minuti, безопасност*, минут*, 有効期限, 分钟, 安全, 보안`;

/** Other things that a mail's main link asks for. */
export const ACTION = `
  get started, continue, complete, finish, start, set up, view, open, review, track, pay, download, claim, go to, update, reply,
  yes, (it's|it’s|it is|is|was) me,
  weiter, ansehen, öffnen, continuer, voir, continuar, ver, continua, bekijk*, перейти, открыть`;

/** Links that are in a mail whatever it is about, and those that undo what it is about. */
export const ASIDE = `
  unsubscri*, opt(-| |)out, stop, preferences, (notification|email|subscription) settings, manage (your |)(notifications|subscription*),
  privacy, terms, legal, cookie*, imprint, help*, support, faq, contact*, docs, documentation, learn more, blog, about us,
  (view|read|open) (it |this |this email |this message |email |)(online|in (your |a |the |)(web |)browser), web version, powered by,
  facebook, twitter, instagram, linkedin, youtube, tiktok, discord, app store, google play,
  (not|wasn't|wasn’t) (me|you), (did not|didn't|didn’t|do not|don't|don’t) (request|ask|sign|create|make|initiate|try|recogni*|confirm|want),
  decline, deny, reject, report (it|this|abuse|spam), revoke,
  abmeld*, abbestell*, datenschutz*, impressum, hilfe, kontakt*, agb, nicht (ich|angefordert), ich (war|habe) (das |es |)nicht, ablehnen,
  désabonn*, désinscri*, confidentialité, aide, mentions légales, pas (moi|vous|demandé), refuser,
  de baja, privacidad*, ayuda, términos, no (fui|he sido|has solicitado), rechazar, ajuda, descadastr*, não (fui|solicit*),
  disiscri*, aiuto, assistenza, non (sono stato|hai richiesto), afmelden, uitschrijven, hulp, wypisz*, pomoc*, prywatno*, yardım, gizlilik,
  отпис*, помощь, поддержк*, конфиденциальн*, правила, не (я|вы|запрашивали), إلغاء الاشتراك, مساعدة, الخصوصية, עזרה, פרטיות,
  配信停止, ヘルプ, プライバシー, 利用規約, 問い合わせ, 心当たり, 退订, 取消訂閱, 帮助, 隐私, 수신거부, 고객센터, 개인정보`;

/** How a link's words start where it declines: "No, reset my password". */
export const NO = `no, nein, non, não, nee, nie, ne, nej, nei, ei, hayır, tidak, không, нет, ні, لا, לא, いいえ, 不, 否, 아니요`;

/** Link text that says nothing, so that the sentence around it must. */
export const POINTER = `
  here, link, click, hier, ici, lien, aqu(í|i), enlace, qui, tutaj, här, her, buraya, здесь, ссылк*, هنا, כאן, こちら, 这里, 這裡, 链接, 여기`;
