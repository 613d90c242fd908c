#include "planner/partitions.h"

#include "algebra/casts.h"
#include "pg/settings.h"

extern "C" {
#include "access/table.h"
#include "catalog/partition.h"
#include "catalog/pg_am.h"
#include "commands/defrem.h"
#include "parser/parsetree.h"
#include "partitioning/partbounds.h"
#include "partitioning/partdesc.h"
#include "utils/lsyscache.h"
#include "utils/partcache.h"
#include "utils/rel.h"
#include "utils/rls.h"
}

namespace tpset::planner {
namespace {

// The planner's directory shows the same partitions throughout, even during a concurrent ATTACH.
PartitionDesc partitions_of(PlannerInfo *root, Relation table) {
    PlannerGlobal *global = root->glob;
    if (global->partition_directory == nullptr)
        global->partition_directory = CreatePartitionDirectory(CurrentMemoryContext, true);
    return PartitionDirectoryLookup(global->partition_directory, table);
}

// Which fact, from 0, is just this column of the operand's source; or -1.
int fact_that_is(const Operand &operand, int column) {
    for (int i = 0; i < list_length(operand.roles.facts); i++) {
        Node *value = without_faithful_casts(operand.fact(i));
        if (IsA(value, Var) && castNode(Var, value)->varlevelsup == 0 &&
            castNode(Var, value)->varattno == column)
            return i;
    }
    return -1;
}

bool filters_on(const Operand &leaf, AttrNumber column) {
    return pg::any_node(leaf.query->jointree, [&](Node *node) {
        return IsA(node, Var) && castNode(Var, node)->varlevelsup == 0 &&
               castNode(Var, node)->varattno == column;
    });
}

// Equal facts must be sure to lie in the same partition.
bool uses_default_equality(const PartitionKeyData &key, int i) {
    const Oid method = key.strategy == PARTITION_STRATEGY_HASH ? HASH_AM_OID : BTREE_AM_OID;
    const Oid operator_class = GetDefaultOpClass(key.parttypid[i], method);
    return OidIsValid(operator_class) &&
           get_opclass_family(operator_class) == key.partopfamily[i] &&
           key.partcollation[i] == key.parttypcoll[i];
}

struct Scheme {
    PlannerInfo *root;
    Relation table = nullptr;  // of the first leaf, kept open
    List *facts = NIL;         // that make up the partition key

    bool admits_leaf(const Operand &leaf) {
        if (list_length(leaf.query->rtable) != 1)
            return false;
        const RangeTblEntry *source = rt_fetch(1, leaf.query->rtable);
        if (source->rtekind != RTE_RELATION || source->relkind != RELKIND_PARTITIONED_TABLE ||
            source->securityQuals != NIL || !source->inh)
            return false;
        Relation other = table_open(source->relid, NoLock);
        const bool is_first = table == nullptr;
        if (is_first)
            table = other;
        const bool alike = has_same_key(leaf, other, is_first) && has_same_bounds(other);
        if (!is_first)
            table_close(other, NoLock);
        return alike;
    }

    bool has_same_key(const Operand &leaf, Relation other, bool is_first) {
        const PartitionKeyData &model = *RelationGetPartitionKey(table);
        const PartitionKeyData &key = *RelationGetPartitionKey(other);
        if (key.strategy != model.strategy || key.partnatts != model.partnatts)
            return false;
        for (int i = 0; i < key.partnatts; i++) {
            const int fact = fact_that_is(leaf, key.partattrs[i]);
            if (is_first)
                facts = lappend_int(facts, fact);
            if (fact < 0 || fact != list_nth_int(facts, i) || filters_on(leaf, key.partattrs[i]) ||
                !uses_default_equality(key, i) || key.partopcintype[i] != model.partopcintype[i])
                return false;
        }
        return true;
    }

    bool has_same_bounds(Relation other) const {
        const PartitionKeyData &key = *RelationGetPartitionKey(table);
        const PartitionDescData &model = *partitions_of(root, table);
        const PartitionDescData &partitions = *partitions_of(root, other);
        return model.nparts > 1 && partitions.nparts == model.nparts &&
               partition_bounds_equal(key.partnatts, key.parttyplen, key.parttypbyval,
                                      model.boundinfo, partitions.boundinfo);
    }

    bool admits(const Sweep *sweep) {
        check_stack_depth();
        if (is_join(sweep->operation))
            return false;
        for (const Operand *operand : sweep->all_operands()) {
            if (!(operand->nested != nullptr ? admits(operand->nested) : admits_leaf(*operand)))
                return false;
            for (const int fact : pg::each<int>(operand->nested != nullptr ? facts : NIL)) {
                if (fact_that_is(*operand, fact + 1) != fact)
                    return false;
            }
        }
        return true;
    }
};

}  // namespace

int common_partitions(PlannerInfo *root, const Sweep *sweep) {
    Scheme scheme = {root};
    int count = 0;
    if (settings::enable_partitionwise && scheme.admits(sweep))
        count = partitions_of(root, scheme.table)->nparts;
    if (scheme.table != nullptr)
        table_close(scheme.table, NoLock);
    return count;
}

void read_one_partition(PlannerInfo *root, Query *query, int partition) {
    RangeTblEntry *entry = rt_fetch(1, query->rtable);
    Relation parent = table_open(entry->relid, NoLock);
    Relation child = try_table_open(partitions_of(root, parent)->oids[partition], AccessShareLock);
    if (child == nullptr) {
        // Detached and dropped a moment ago.
        query->jointree->quals = makeBoolConst(false, false);
        table_close(parent, NoLock);
        return;
    }

    // The parent stays in the range table, unread, to have its privileges checked.
    RangeTblEntry *checked = pg::copy_of(entry);
    checked->inh = false;
    query->rtable = lappend(query->rtable, checked);

    entry->relid = RelationGetRelid(child);
    entry->relkind = child->rd_rel->relkind;
    entry->eref = makeAlias(RelationGetRelationName(child), NIL);
    TupleDesc columns = RelationGetDescr(child);
    for (int i = 0; i < columns->natts; i++) {
        const FormData_pg_attribute *column = TupleDescAttr(columns, i);
        entry->eref->colnames =
            lappend(entry->eref->colnames,
                    makeString(pstrdup(column->attisdropped ? "" : NameStr(column->attname))));
    }
    pg::waive_privileges(query, entry);

    query->targetList = map_partition_varattnos(query->targetList, 1, child, parent);
    query->jointree->quals = pg::nth<Node>(
        map_partition_varattnos(pg::list_of({query->jointree->quals}), 1, child, parent), 0);
    table_close(child, NoLock);
    table_close(parent, NoLock);
}

}  // namespace tpset::planner
