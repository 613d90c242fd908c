# Choices. Perl's rand() gives the same numbers for a seed on every platform.
package Paths::Random;

use strict;
use warnings;

use Exporter 'import';

our @EXPORT_OK = qw(below chance pick some shuffled);

sub below { my ($n) = @_; return int rand $n; }

sub chance { my ($p) = @_; return rand() < $p; }

sub pick { my @items = @_; return $items[ below(scalar @items) ]; }

sub some
{
	my ($p, @items) = @_;
	return grep { chance($p) } @items;
}

sub shuffled
{
	my @items = @_;
	return map { splice @items, below(scalar @items), 1 } 1 .. @items;
}

1;
