using System.Linq.Expressions;
using Behalf.Conditions;
using Behalf.EntityFrameworkCore.Model;
using Behalf.Rules;
using Microsoft.EntityFrameworkCore.Metadata;

namespace Behalf.EntityFrameworkCore.Queries;

/// <summary>The rules that a row must still pass after an update, which a bulk update cannot ask.</summary>
/// <remarks>
/// It goes by names alone, so that a rule which comes back to this table through a relation counts too.
/// </remarks>
internal sealed class NewRowRules(ProtectedType type, ModelRules rules, string[] fieldsSet)
{
    private readonly HashSet<string> _namesRead =
        [.. NamesReadBy(type.Rules.Where(rule => JudgesNewRow(rule, fieldsSet))), .. NamesReadByParents(type, rules)];

    public bool MayDependOn(MappedPath field)
    {
        if (field.Steps.Any(step => _namesRead.Contains(step.Name)) || IsReadOfChange(field.Name))
        {
            return true;
        }

        if (field.Member is IProperty property && property.GetContainingForeignKeys().Any(IsRead))
        {
            return true;
        }

        // A computed column may be made from any other.
        return type.Columns.Any(column =>
            column.IsSetByDatabaseOnUpdate
            && (_namesRead.Contains(column.Property.Name) || IsReadOfChange(column.Path)));
    }

    private static bool JudgesNewRow(MappedRule rule, string[] fieldsSet) => !rule.IsBeforeChange && rule.Kind switch
    {
        RuleKind.DeletedWhen => true,
        RuleKind.AllowUpdateOf => fieldsSet.Any(rule.Declared.Names),
        _ => Access.Update.WithRead.Any(rule.Governs),
    };

    private static IEnumerable<string> NamesReadBy(IEnumerable<MappedRule> judged) => judged.SelectMany(NamesReadBy);

    private static IEnumerable<string> NamesReadBy(MappedRule rule)
    {
        var reads = new RuleReads(rule.Declared, rule.Declared.Test.Body);
        foreach (Expression node in rule.Declared.Test.Body.Nodes().Where(reads.Row))
        {
            if (MemberResolver.AccessAt(node) is var (_, name))
            {
                yield return name;
            }
            else if (node is MethodCallExpression { Method.IsSpecialName: true, Arguments: [ConstantExpression key] })
            {
                yield return $"{key.Value}";
            }
        }
    }

    private static IEnumerable<string> NamesReadByParents(ProtectedType child, ModelRules rules) => child.Followed
        .SelectMany(follow => rules.Below(follow.Parent!.Entity))
        .SelectMany(parent => NamesReadBy(parent.Rules).Concat(NamesReadByParents(parent, rules)));

    private bool IsReadOfChange(string path) => type.ChangeRules.Any(rule => rule.ReadsOfNewRow(path));

    private bool IsRead(IForeignKey key) =>
        IsRead(key.DependentToPrincipal)
        || IsRead(key.PrincipalToDependent)
        || type.Rules.Any(rule => rule.Parent?.ForeignKey == key && JudgesNewRow(rule, fieldsSet));

    private bool IsRead(INavigation? end) => end is not null && _namesRead.Contains(end.Name);
}
