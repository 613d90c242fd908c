# Random statements give the same rows over Citus's tables as over local copies, or are refused.
# TPSET_CASES says how many, and TPSET_SEED which.
use strict;
use warnings;

use Citus qw(start_cluster run_sql outcomes sorted);
use CitusStatements 'random_case';
use PostgreSQL::Test::Utils;
use Test::More;

my (undef, $coordinator) = start_cluster();
my (undef, $problem) = run_sql($coordinator, slurp_file('test/citus/tables.sql'));
BAIL_OUT($problem) if $problem =~ /ERROR/;

my $count = $ENV{TPSET_CASES} // 300;
srand($ENV{TPSET_SEED} // 1);

# Changes leave dead rows behind, so the statements come in batches.
my (%tally, %refusals);
for (my $left = $count; $left > 0; $left -= 100)
{
	my @cases = map { random_case() } 1 .. ($left < 100 ? $left : 100);
	my @expected = outcomes($coordinator, 'here', '', @cases);
	my @actual = outcomes($coordinator, 'there', '', @cases);
	for my $i (0 .. $#cases)
	{
		my ($wanted, $got) = map { sorted($_ // 'no answer') } $expected[$i], $actual[$i];
		my $verdict =
		    $wanted =~ /^(ERROR|no answer)/m ? 'invalid'
		  : $got eq $wanted ? 'agree'
		  : $got =~ /^ERROR 0A000/ ? 'refused'
		  : 'differ';
		$tally{$verdict}++;
		$refusals{$got}++ if $verdict eq 'refused';
		diag "$verdict: $cases[$i]\n" . join "\n--\n", map { substr $_, 0, 150 } $wanted, $got if $verdict =~ /differ|invalid/;
	}
	run_sql($coordinator, 'VACUUM');
}

note join ', ', map { "$tally{$_} $_" } sort keys %tally;
note "$refusals{$_} times $_" for sort keys %refusals;
is($tally{invalid} // 0, 0, 'every statement runs on local tables');
is($tally{differ} // 0, 0, 'none gives other rows, or fails');
cmp_ok($tally{agree}, '>', 0.9 * $count, 'few are refused');

done_testing();
