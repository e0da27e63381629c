/** Bytes, held as one character each (Node's `latin1`), so that patterns and maps work on them. */
export type Bytes = string;

export interface CodePage {
  /** For people, and for iconv-lite. */
  name: string;
  /** What declarations and chardet call it, in lower case and without punctuation. */
  labels: RegExp;
  /** How seldom it is met, in bits. */
  rarity: number;
  /** The commonest characters outside ASCII, for each language that uses it, commonest first. */
  frequent: string[];
  /** Its letters stand among ASCII letters, rather than making words of their own. */
  isLatin?: true;
  /** Where a character takes several bytes: the next one outside ASCII, and those in everyday use. */
  wide?: { character: RegExp; everyday: RegExp };
}

const SIMPLIFIED =
  '，。：、（）的一是不了在有中为个用以要到时出会可对能和或与将从如果没无未已该此这所被请需数据文件名字符串行列表值类型参函方法返回获取设置错误失败成功输入信息户密码配初始化查询检测试加载添删除更新修改保存读写创建打开关闭结束接口服务器请求处理计算总价格金额量单号地址目录路径标识状态选项模式默认定义使显示指令本前后上下大小长度空间日期发生内容程序系统者作动得分部于注释说明';
const TRADITIONAL =
  '，。：、（）「」的一是不了在有中為個用以要到時出會可對能和或與將從如果沒無未已該此這所被請需數據資料檔案名稱字元串行列表值類型參函方法回傳取得設定錯誤失敗成功輸入訊息戶密碼置初始化查詢檢測試加載增刪除更新修改儲存讀寫建立開啟關閉結束服務器求處理計算總價格金額量單號位址目錄路徑標狀態選項模式預義使顯示指令本前後上下大小長度空間日期發生內容程系統者作動分於';
const JAPANESE =
  '、。ーのにはをがでとしすまたてなるれいかきくこさせっつもらりんあうえおけそだどめよイウクコサシジスタッテデトドバパフブプマムメュョラリルレロンアィェエオカキグセァ使用定数値名前文字列行取得設更新削除追加作成処理入出力表示確認失敗合計算場日本語必要無効指初期化';
const KOREAN =
  '이다는을를의에가하지로한기서사용자수있없습니합정시일리스트파인어고도으은대해값성되된할수치설입력출오류실패번호문열름목록데터추삭제변경확반환함계산결과처요청생초화저장검색조회상태보전체내부위경우않음면만및나라아그들드모소주구개중비코션버션간작업종료행선택필세여야적렉클래메';
const CYRILLIC = ['оеаинтсрвлкмдпуяыьзбгчй', 'оаніивтерсклудмпязьбг', 'аеиотнрсвлкдпмзъяубгј'];
const CENTRAL = ['áíéěřýčžšůúň', 'łęąóżśćńź', 'áéóöőüíúű', 'áíéčýžšľúťôňä', 'čšžćđ', 'ăîşţâ'];
const WESTERN = ['éèàêçô', 'üäöß', 'óáíéñú¿¡', 'ãçáéíóõêúâ', 'àèùòìé', 'äåö', 'æøåé', 'ëéï'];

const GBK_EVERYDAY = /^[\xa1\xa3\xb0-\xd7][\xa1-\xfe]/;

export const WINDOWS_1252: CodePage = {
  name: 'Windows-1252',
  labels: /^(?:(?:windows|cp)1252|iso88591|latin1)$/,
  rarity: 0,
  frequent: WESTERN,
  isLatin: true,
};

function windows(number: number, alsoCalled: string, rarity: number, frequent: string[]): CodePage {
  return { name: `Windows-${number}`, labels: RegExp(`^(?:(?:windows|cp)${number}${alsoCalled})$`), rarity, frequent };
}

/** Each reads ASCII as ASCII, and has no line ending or quote inside a character. */
export const CODE_PAGES: readonly CodePage[] = [
  WINDOWS_1252,
  { ...windows(1250, '', 3, CENTRAL), isLatin: true },
  { name: 'ISO-8859-2', labels: /^(?:iso88592|latin2)$/, rarity: 5, frequent: CENTRAL, isLatin: true },
  { ...windows(1254, '|iso88599|latin5', 3, ['ıüşçğöİ']), isLatin: true },
  { ...windows(1257, '', 4, ['ėšįųūžąčę', 'āēīšūņļžķģč', 'äõüöšž']), isLatin: true },
  { ...windows(1258, '', 7, ['\u0300\u0301\u0303\u0309\u0323ôêưđâáàơăóíúùé']), isLatin: true },
  windows(1251, '', 1, CYRILLIC),
  { name: 'KOI8-R', labels: /^koi8r$/, rarity: 6, frequent: CYRILLIC },
  windows(1253, '', 3, ['αοετινσρηπκμυλςάίέόήδγ']),
  windows(1255, '|iso88598', 3, ['יוהלתאמרבנשקעדםפחכס']),
  windows(1256, '', 5, ['اليمونرتبةدعفسهحقكأ']),
  windows(874, '|tis620', 6, ['านรอกเงม่้ยลวดัิีตสทบไหปคแขพชใ']),
  {
    name: 'GBK',
    labels: /^(?:gbk|gb2312|gb18030|euccn|(?:windows|cp|ms)936)$/,
    rarity: 0,
    frequent: [SIMPLIFIED, TRADITIONAL],
    wide: { character: /[\x81-\xfe][\x40-\x7e\x80-\xfe]|[\x80-\xff]/g, everyday: GBK_EVERYDAY },
  },
  {
    name: 'GB18030',
    labels: /^gb18030$/,
    rarity: 6,
    frequent: [SIMPLIFIED, TRADITIONAL],
    wide: { character: /[\x81-\xfe](?:[\x40-\x7e\x80-\xfe]|\d[\x81-\xfe]\d)|[\x80-\xff]/g, everyday: GBK_EVERYDAY },
  },
  {
    name: 'Big5',
    labels: /^(?:big5|(?:windows|cp|ms)950)$/,
    rarity: 3,
    frequent: [TRADITIONAL],
    wide: { character: /[\xa1-\xf9][\x40-\x7e\xa1-\xfe]|[\x80-\xff]/g, everyday: /^[\xa1\xa4-\xc6]./ },
  },
  {
    name: 'Shift-JIS',
    labels: /^(?:shiftjis|x?sjis|windows31j|(?:windows|cp|ms)932)$/,
    rarity: 1,
    frequent: [JAPANESE],
    wide: { character: /[\x81-\x9f\xe0-\xfc][\x40-\x7e\x80-\xfc]|[\x80-\xff]/g, everyday: /^[\x81-\x83\x87-\x98]./ },
  },
  {
    name: 'EUC-JP',
    labels: /^eucjp$/,
    rarity: 4,
    frequent: [JAPANESE],
    wide: {
      character: /\x8f?[\x8e\xa1-\xfe][\xa1-\xfe]|[\x80-\xff]/g,
      everyday: /^[\xa1\xa3-\xa5\xb0-\xcf][\xa1-\xfe]/,
    },
  },
  {
    name: 'EUC-KR',
    labels: /^(?:euckr|uhc|ksc56011987|(?:windows|cp|ms)949)$/,
    rarity: 1,
    frequent: [KOREAN],
    wide: { character: /[\x81-\xfe][A-Za-z\x81-\xfe]|[\x80-\xff]/g, everyday: /^[\xa1\xb0-\xc8][\xa1-\xfe]/ },
  },
];
