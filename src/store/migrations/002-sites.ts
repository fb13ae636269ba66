/** Where a thread began, by which it follows its folder when two projects part. */
export const SITES = `
  ALTER TABLE threads ADD COLUMN folder TEXT;
  ALTER TABLE threads ADD COLUMN repository TEXT;
`;
