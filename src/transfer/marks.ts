export const EXPORT_HEAD = 'threadlore-export';

// How an export of each format begins.
export const JSONL_MARK = `{"record":"${EXPORT_HEAD}"`;
export const MARKDOWN_MARK = '# Threadlore memory\n\nAs of ';
