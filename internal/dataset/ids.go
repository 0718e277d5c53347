package dataset

import "slices"

// IDs are the cells of the columns that id= names, as the file spells them. They may repeat or be empty.
type IDs struct {
	Names []string
	// Cells run row by row, through the dropped rows too.
	Cells []string
}

// Without leaves out some rows, which are in ascending order.
func (ids *IDs) Without(rows []int) *IDs {
	kept, row := &IDs{Names: ids.Names}, 0
	for cells := range slices.Chunk(ids.Cells, len(ids.Names)) {
		if _, dropped := slices.BinarySearch(rows, row); !dropped {
			kept.Cells = append(kept.Cells, cells...)
		}
		row++
	}
	return kept
}

// findIDs lets new data for a fitted model lack them.
func (j *job) findIDs(s *selection) error {
	for _, r := range j.options.ids {
		columns, err := s.findAll("id", r, j.Scoring)
		switch {
		case err != nil:
			return err
		case columns == nil:
			j.note("there is no column %s, so the rows get no such id", quote(r.name))
		case slices.Contains(s.ids, columns[0]):
			return fault("id= lists %s twice", s.describe(columns[0]))
		}
		s.ids = append(s.ids, columns...)
	}
	return nil
}

// keepIDs is called for each row that is kept or dropped.
func (p *tableParser) keepIDs(cells [][]byte) {
	for _, column := range p.ids {
		id := ""
		if column < len(cells) && !isUnreadable(cells[column]) {
			id = word(cells[column])
		}
		p.idCells = append(p.idCells, id)
	}
}

func (d *denseBuilder) joinedIDs() *IDs {
	if d.ids == nil {
		return nil
	}
	ids := &IDs{}
	for _, column := range d.ids {
		ids.Names = append(ids.Names, d.name(column))
	}
	for _, part := range d.parts {
		ids.Cells = append(ids.Cells, part.idCells...)
	}
	return ids
}
