# Runs statements, and compares their outcomes: { rows } or { state, message }.
package Paths::Outcome;

use strict;
use warnings;

use Exporter 'import';
use List::Util qw(any);

our @EXPORT_OK = qw(attempt outcome_of is_internal difference);

# Runs statements in the round's transaction, and undoes them if they fail.
sub attempt
{
	my ($server, $sql) = @_;
	my $handle = $server->prepare("SAVEPOINT attempt; $sql", { pg_direct => 1 });
	if ($handle->execute)
	{
		my $rows = $handle->{NUM_OF_FIELDS} ? $handle->fetchall_arrayref : [];
		my $outcome =
		  { rows => $rows, floats => [ map { $_ eq 'float8' } @{ $handle->{pg_type} // [] } ] };
		return $outcome;
	}
	my $outcome = { state => $handle->state, message => $handle->errstr };
	$server->do('ROLLBACK TO attempt; RELEASE attempt') or $outcome->{state} = 'crash';
	return $outcome;
}

# Likewise for a query with its own settings, which leaves nothing behind.
sub outcome_of
{
	my ($server, $query, @settings) = @_;
	my $outcome = attempt($server, join '; ', (map { "SET LOCAL $_" } @settings), $query);
	$server->do('ROLLBACK TO attempt; RELEASE attempt') if $outcome->{rows};
	return $outcome;
}

# A cancel means that the statement hung.
sub is_internal
{
	my ($outcome) = @_;
	return ($outcome->{state} // '') =~ /^(XX|crash|57014)/;
}

# Such an error comes from a row, and only if the plan reads that row.
sub is_about_data
{
	my ($outcome) = @_;
	return ($outcome->{state} // '') =~ /^(2[23]|42P22)/
	  || ($outcome->{message} // '') =~ /cannot convert (NaN|infinity)/;
}

sub text_of
{
	my @values = @_;
	return join ' | ', map { $_ // 'NULL' } @values;
}

sub is_close
{
	my ($x, $y) = @_;
	return !defined $x && !defined $y unless defined $x && defined $y;
	return $x eq $y || abs($x - $y) < 1e-10 * abs($x);
}

# The rows of `these` that `those` lacks. Floats may differ in their last digits.
sub unmatched
{
	my ($these, $those) = @_;
	my $floats = $these->{floats};
	my @exact = grep { !$floats->[$_] } 0 .. $#$floats;
	my @rounded = grep { $floats->[$_] } 0 .. $#$floats;
	my (%candidates, @unmatched);
	push @{ $candidates{ text_of(@$_[@exact]) } }, $_ for @{ $those->{rows} };
  ROW:
	for my $row (@{ $these->{rows} })
	{
		my $others = $candidates{ text_of(@$row[@exact]) } // [];
		for my $i (0 .. $#$others)
		{
			next if any { !is_close($row->[$_], $others->[$i][$_]) } @rounded;
			splice @$others, $i, 1;
			next ROW;
		}
		push @unmatched, text_of(@$row);
	}
	return @unmatched;
}

# What is wrong with the fast outcome, or nothing.
sub difference
{
	my ($statement, $fast, $plain) = @_;
	return "internal error: $_->{message}" for grep { is_internal($_) } $fast, $plain;
	# The paths differ in what they need, and so in which limit they reach.
	return if any { ($_->{state} // '') =~ /^5[34]/ } $fast, $plain;
	if ($fast->{state})
	{
		return if $statement->{may_refuse} || $fast->{state} eq ($plain->{state} // '');
		return if is_about_data($fast) && ($statement->{can_fail} || is_about_data($plain));
		return
		  if $statement->{may_not_fit}
		  && $fast->{message} =~ /does not fit|out of range|too long|overflow|value for domain/;
		return "another error: $fast->{message}\nnot: $plain->{message}" if $plain->{state};
		return "an error that the plain path lacks: $fast->{message}";
	}
	return if is_about_data($plain);
	return "no error, though the plain path has: $plain->{message}" if $plain->{state};

	my @wrong = map { "extra: $_" } unmatched($fast, $plain);
	push @wrong, map { "missing: $_" } unmatched($plain, $fast) unless $statement->{subset};
	return join "\n", 'other rows', grep { defined } @wrong[ 0 .. 9 ] if @wrong;

	my ($order, $plain_order) = map {
		join "\n",
		  map { text_of(@$_[ 0 .. $statement->{sorted} - 1 ]) }
		  @{ $_->{rows} }
	} $fast, $plain;
	return "another order\n$order\nnot\n$plain_order"
	  if $statement->{sorted} && $order ne $plain_order;
	return;
}

1;
