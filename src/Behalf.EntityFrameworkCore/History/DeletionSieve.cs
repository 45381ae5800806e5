using System.Text.Json;
using Behalf.Conditions;
using Behalf.EntityFrameworkCore.Dialects;
using Behalf.EntityFrameworkCore.Model;
using Microsoft.EntityFrameworkCore.Metadata;
using static Behalf.EntityFrameworkCore.History.RemainsQuery;

namespace Behalf.EntityFrameworkCore.History;

/// <summary>
/// Has the database drop the deletions that <see cref="EntryJudge"/> is sure to refuse. It grants nothing: whatever it
/// cannot tell passes, and all that passes is judged.
/// </summary>
/// <param name="query">Writes the SQL.</param>
/// <param name="actor">The reader.</param>
/// <param name="parents">The readable rows of other types, with all that were deleted from the id on.</param>
/// <param name="fromId">The id from which deletions are sought.</param>
internal sealed class DeletionSieve(RemainsQuery query, IActor? actor, RowsOfType[] parents, long fromId)
{
    private ModelRules Rules => query.Table.Rules;

    /// <summary>At least the deletions of such rows, or null if there can be none.</summary>
    public IQueryable<HistoryRecord>? Of(RowsOfType[] types) =>
        query.Where(types.Select(rows => (rows.Name, MayAllow(rows))));

    /// <summary>The types of a hierarchy share one test, as far as their rules come to the same.</summary>
    private string MayAllow(RowsOfType rows)
    {
        ProtectedType[] types = [.. Rules.Below(rows.Root)];
        return Any(
            from type in types
            group type by MayAllow(type, rows.Access) into alike
            let others = types.Except(alike).Select(other => HistoryNames.OfExactType(other.Entity))
            select All(query.ClassIsNoneOf(others), alike.Key));
    }

    private string MayAllow(ProtectedType type, Access access) =>
        All(Clause.Fewest(Clause.Of(type, access.WithRead)).Select(clause => Any(clause.Rules.Select(MayPass))));

    private string MayPass(MappedRule rule) => MayComeOut(rule, rule.Condition, !rule.OutcomeAgainstActor);

    /// <summary>Holds wherever the judge could be sure of this outcome.</summary>
    private string MayComeOut(MappedRule rule, Condition condition, bool outcome)
    {
        IEnumerable<string> Each(params Condition[] sides) => sides.Select(side => MayComeOut(rule, side, outcome));
        string Is(bool holds) => holds == outcome ? Always : Never;

        return condition switch
        {
            Condition.Fixed known => Is(known.Holds),
            Condition.Gate gate => Is(gate.Value.Get(actor) is not null),
            Condition.Not negation => MayComeOut(rule, negation.Operand, !outcome),
            Condition.Both(var left, var right) => outcome ? All(Each(left, right)) : Any(Each(left, right)),
            Condition.Either(var left, var right) => outcome ? Any(Each(left, right)) : All(Each(left, right)),
            Condition.Follows follows => MayFollow(rule, follows.Access),
            Condition.Some some when ColumnSieve.ReadsOnlyOtherRows(rule, some.Source) => Never,
            Condition.RowTest test => new ColumnSieve(query, rule, actor).MayComeOut(test, outcome),
            _ => Always,
        };
    }

    private string MayFollow(MappedRule rule, Access access)
    {
        if (EntryJudge.KeyToRecordedParent(rule, Rules) is not { } key)
        {
            return Never;
        }

        RowsOfType? parent = Array.Find(parents, rows => rows.Root == key.PrincipalEntityType.GetRootType());
        if (parent is null || parent.Access.WithRead.Except(access.WithRead).Any())
        {
            return Always;
        }

        // Each way to name all the key's columns, as the SQL of their texts.
        IEnumerable<(string Text, TextForm Form)[]> namings = [[]];
        foreach ((int place, IProperty part) in key.Properties.Index())
        {
            Column column = rule.Type.ColumnOf(part);
            if (FormOfKey(column, parent, place) is not { } form || query.TextsOf(rule.Type, column) is not { } texts)
            {
                return Always;
            }

            namings = from earlier in namings from text in texts select earlier.Append((text, form)).ToArray();
        }

        return Any(namings.Select(parts => MayName(parent, parts)));
    }

    /// <summary>Null unless a usual text in the foreign key can only name the parent whose key has that text.</summary>
    private TextForm? FormOfKey(Column column, RowsOfType parent, int place)
    {
        Column own = Rules.ForReading(parent.Root).ColumnOf(parent.Root.FindPrimaryKey()!.Properties[place]);
        TextForm? form = ColumnSieve.FormOf(own);
        if (form != ColumnSieve.FormOf(column)
            || own.Mapping.Converter?.GetType() != column.Mapping.Converter?.GetType())
        {
            return null;
        }

        bool IsUsual(string key) =>
            JsonSerializer.Deserialize<string?[]>(key)!.ElementAtOrDefault(place) is not { } text
            || RemainsSql.AreUsualWords(text);
        bool mayBeRespelt = form == TextForm.Words
            && (ColumnSieve.CollationOf(own, query.Table.Call.Db) is not null || !parent.Keys.All(IsUsual));
        return mayBeRespelt ? null : form;
    }

    private string MayName(RowsOfType parent, (string Text, TextForm Form)[] parts)
    {
        string key = query.Sql.Joined(
            parts.SelectMany((part, place) => new[] { place == 0 ? "'[\"'" : "'\",\"'", part.Text }).Append("'\"]'"));

        // Within one save, the parent's deletion may be recorded before the child's, and so not have been judged yet.
        return Any(
        [
            query.IsAmong(key, parent.Keys, ignoresCase: parts.Any(part => part.Form == TextForm.Words)),
            .. parts.Select(part => query.Sql.IsUnusual(part.Text, part.Form)),
            fromId == long.MinValue ? Never : query.WentAlongBefore(parent.Name, key, fromId),
        ]);
    }
}
