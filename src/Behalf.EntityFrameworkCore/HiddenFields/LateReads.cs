using System.Linq.Expressions;
using System.Reflection;
using Behalf.Conditions;
using Microsoft.EntityFrameworkCore;

namespace Behalf.EntityFrameworkCore.HiddenFields;

/// <summary>
/// An extension such as LinqKit may put an expression in the place of a method, after the query has been looked at.
/// The finished query cannot be followed as surely, so each guarded field that it names counts as used.
/// </summary>
internal static class LateReads
{
    /// <param name="opaque">The app's methods and unmapped members in the query as it was written.</param>
    /// <param name="finished">The query after every preprocessor.</param>
    /// <param name="catalog">The model's guarded fields.</param>
    public static IEnumerable<GuardedField> In(
        IEnumerable<Expression> opaque, Expression finished, FieldCatalog catalog)
    {
        List<Expression> nodes = finished.Nodes();
        HashSet<string?> remaining = [.. nodes.Select(node => MemberAt(node)?.Name)];
        bool WasReplaced(MemberInfo member) => !remaining.Contains(member.Name)
            && member.DeclaringType?.Assembly != typeof(LateReads).Assembly
            && (member is not MethodInfo method || catalog.Model.FindDbFunction(method) is null);

        return opaque.Select(MemberAt).OfType<MemberInfo>().Any(WasReplaced)
            ? nodes.SelectMany(node => NamedBy(node, catalog))
            : [];
    }

    private static MemberInfo? MemberAt(Expression node) => node switch
    {
        MemberExpression member => member.Member,
        MethodCallExpression call => call.Method,
        UnaryExpression conversion => conversion.Method,
        _ => null,
    };

    private static IEnumerable<GuardedField> NamedBy(Expression node, FieldCatalog catalog) =>
        Paths.StepAt(node) is var (owner, name)
            ? from type in catalog.TypesOf(owner.Type)
              from member in FieldCatalog.MembersNamed(type, name)
              from field in catalog.RevealedBy(FieldCatalog.RootOf(type), member)
              select field
            : [];
}
