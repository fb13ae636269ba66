/**
 * Store format 1 did not record which merges the user asked for. It made one by itself only for a
 * project without a remote, so one that took in another's uuid and has several remotes is the user's.
 */
export const MERGES = `
  INSERT INTO project_aliases (kind, alias, project_id)
  SELECT 'merged', uuid, id FROM projects p
  WHERE EXISTS (SELECT 1 FROM project_aliases
                WHERE project_id = p.id AND kind = 'name' AND alias LIKE '________-____-____-____-____________')
    AND (SELECT count(*) FROM project_aliases WHERE project_id = p.id AND kind = 'remote') > 1;
`;
