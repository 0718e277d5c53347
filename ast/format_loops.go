package ast

// looped writes an expression at a place where `for` may follow it.
func (p *printer) looped(expr Expr) {
	loop, ok := expr.(*For)
	if !ok || p.cannotWrite(loop) {
		p.expr(expr, comparisons)
		return
	}
	if len(loop.Generators) == 0 {
		p.fail("a for has no generators")
	}
	p.expr(loop.Body, comparisons)
	for k, generator := range loop.Generators {
		if k == 0 {
			p.write(" for ")
		} else {
			p.write(", ")
		}
		p.pattern(generator.Pattern)
		p.write(" in ")
		p.set(generator.Set)
	}
	if loop.Condition != nil {
		p.write(" if ")
		p.conditions++
		p.expr(loop.Condition, alternatives)
		p.conditions--
	}
}

func (p *printer) argument(expr Expr) {
	if _, ok := expr.(*Interval); ok {
		p.set(expr)
	} else {
		p.looped(expr)
	}
}

func (p *printer) pattern(expr Expr) {
	switch expr.(type) {
	case *Name, *Tuple:
		p.expr(expr, suffixes)
	default:
		p.fail("a %T cannot follow for", expr)
	}
}

func (p *printer) set(expr Expr) {
	interval, ok := expr.(*Interval)
	if !ok || p.cannotWrite(interval) {
		p.expr(expr, comparisons)
		return
	}
	p.expr(interval.From, comparisons)
	p.write(":")
	p.expr(interval.To, comparisons)
}

func (p *printer) requireCondition(word string) {
	if p.conditions == 0 {
		p.fail("%s stands only in the condition of a for", word)
	}
}

func (p *printer) membership(e *Chain) {
	if len(e.Operands) != 2 {
		p.fail("a chain of in has more than two operands")
		return
	}
	p.expr(e.Operands[0], comparisons)
	p.write(" in ")
	p.set(e.Operands[1])
}

func (p *printer) tuple(e *Tuple) {
	if len(e.Items) < 2 {
		p.fail("a tuple has fewer than two items")
	}
	p.list("(", e.Items, ")", p.item)
}

func (p *printer) item(expr Expr) { p.expr(expr, comparisons) }
