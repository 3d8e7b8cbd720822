import type { HeaderLines } from 'mailparser';

/** The headers of one part. */
export interface MimeNode {
  root: boolean;
  parentNode: MimeNode | false;
  headers: { lines: HeaderLines };
  multipart: string | false;
  contentType: string | false;
  charset: string | false;
  disposition: string | false;
  filename: string | false;
  encoding: string | false;
  flowed: boolean;
  delSp: boolean;
}

export interface Section {
  node: MimeNode;
  /** From its headers to the next boundary: a view of the mail, still encoded. */
  body: Buffer;
  hasChildren: boolean;
  /** Its closing boundary was there. */
  isClosed: boolean;
}

export function ancestors(node: MimeNode): MimeNode[] {
  return node.parentNode ? [node.parentNode, ...ancestors(node.parentNode)] : [];
}
