using System.Globalization;
using System.Linq.Expressions;
using System.Reflection;
using System.Runtime.CompilerServices;
using static System.Linq.Expressions.ExpressionType;

namespace Behalf.Text;

/// <summary>Writes an expression as C#, without what the compiler added to it. It runs none of it.</summary>
internal static class CSharpText
{
    /// <summary>The binary operators, each with how tightly it binds.</summary>
    private static readonly Dictionary<ExpressionType, (string Sign, int Level)> Operators = new()
    {
        [Coalesce] = ("??", 2),
        [OrElse] = ("||", 3),
        [AndAlso] = ("&&", 4),
        [Or] = ("|", 5),
        [ExclusiveOr] = ("^", 6),
        [And] = ("&", 7),
        [Equal] = ("==", 8),
        [NotEqual] = ("!=", 8),
        [LessThan] = ("<", Relation),
        [LessThanOrEqual] = ("<=", Relation),
        [GreaterThan] = (">", Relation),
        [GreaterThanOrEqual] = (">=", Relation),
        [LeftShift] = ("<<", 10),
        [RightShift] = (">>", 10),
        [Add] = ("+", 11),
        [AddChecked] = ("+", 11),
        [Subtract] = ("-", 11),
        [SubtractChecked] = ("-", 11),
        [Multiply] = ("*", 12),
        [MultiplyChecked] = ("*", 12),
        [Divide] = ("/", 12),
        [Modulo] = ("%", 12),
    };

    private const int Loosest = 1;
    private const int Relation = 9;
    private const int Prefix = 13;
    private const int Primary = 14;

    public static string Of(Expression node) => Write(node).Text;

    public static string Literal(object? value) => value switch
    {
        null => "null",
        bool truth => truth ? "true" : "false",
        string text => $"\"{Escaped(text).Replace("\"", "\\\"", StringComparison.Ordinal)}\"",
        char letter => letter == '\'' ? @"'\''" : $"'{Escaped($"{letter}")}'",
        Enum choice when choice.ToString() is ['-' or (>= '0' and <= '9'), ..] number =>
            $"({choice.GetType().Name}){number}",
        Enum choice =>
            string.Join(" | ", choice.ToString().Split(", ").Select(name => $"{choice.GetType().Name}.{name}")),
        decimal number => string.Create(CultureInfo.InvariantCulture, $"{number}{(number.Scale > 0 ? "m" : "")}"),
        Type type => $"typeof({NameOf(type)})",
        _ => System.Convert.ToString(value, CultureInfo.InvariantCulture) ?? "",
    };

    private static string Escaped(string text) => string.Concat(text.Select(letter => letter switch
    {
        '\\' => @"\\",
        '\n' => @"\n",
        '\r' => @"\r",
        '\t' => @"\t",
        _ when char.IsControl(letter) => $"\\u{(int)letter:x4}",
        _ => $"{letter}",
    }));

    private static Code Write(Expression node) => Bare(node) switch
    {
        ParameterExpression parameter => new(parameter.Name ?? "_"),
        ConstantExpression constant => Constant(constant.Value),
        MemberExpression member => new(Owner(member.Expression, member.Member) + member.Member.Name),
        MethodCallExpression call => new(Call(call)),
        BinaryExpression { NodeType: ArrayIndex } item => new($"{At(Primary, item.Left)}[{Of(item.Right)}]"),
        BinaryExpression pair when Operators.ContainsKey(pair.NodeType) => Binary(pair),
        UnaryExpression single => Unary(single),
        TypeBinaryExpression test => new($"{At(Relation, test.Expression)} is {NameOf(test.TypeOperand)}", Relation),
        ConditionalExpression choice =>
            new($"{At(Loosest + 1, choice.Test)} ? {Of(choice.IfTrue)} : {Of(choice.IfFalse)}", Loosest),
        LambdaExpression { Parameters: [var only] } lambda => new($"{only.Name} => {Of(lambda.Body)}", Loosest),
        LambdaExpression lambda => new($"({List(lambda.Parameters)}) => {Of(lambda.Body)}", Loosest),
        NewArrayExpression { NodeType: NewArrayInit } array => new($"new[] {{ {List(array.Expressions)} }}"),
        ListInitExpression list =>
            new($"new {NameOf(list.Type)} {{ {List(list.Initializers.SelectMany(item => item.Arguments))} }}"),
        NewExpression { Members: not null } anonymous => new($"new {{ {List(anonymous.Arguments)} }}"),
        NewExpression created => new($"new {NameOf(created.Type)}({List(created.Arguments)})"),
        InvocationExpression call => new($"{At(Primary, call.Expression)}({List(call.Arguments)})"),
        var other => new(other.ToString()),
    };

    private static Code Constant(object? value) =>
        Literal(value) is var text && value is Enum && text.Contains('|', StringComparison.Ordinal)
            ? new(text, Operators[Or].Level)
            : new(text);

    private static string At(int level, Expression node) => Write(node).At(level);

    private static string List(IEnumerable<Expression> nodes) => string.Join(", ", nodes.Select(Of));

    /// <summary>The node without the conversions that nobody writes.</summary>
    private static Expression Bare(Expression node) => node switch
    {
        UnaryExpression { NodeType: Quote } quoted => quoted.Operand,
        UnaryExpression { NodeType: ExpressionType.Convert or ConvertChecked } cast when IsImplicit(cast) =>
            Bare(cast.Operand),
        MethodCallExpression { Method.Name: "op_Implicit", Arguments: [var converted] } => Bare(converted),
        _ => node,
    };

    private static bool IsImplicit(UnaryExpression cast)
    {
        (Type from, Type to) = (Plain(cast.Operand.Type), Plain(cast.Type));
        if (from != cast.Operand.Type && to == cast.Type && to.IsValueType)
        {
            return false;
        }

        bool widens = from.IsPrimitive && (to.IsPrimitive || to == typeof(decimal))
            && Type.GetTypeCode(from) < Type.GetTypeCode(to)
            && !(to == typeof(decimal) && (from == typeof(double) || from == typeof(float)));
        return widens || from.IsAssignableTo(to) || cast.Method?.Name == "op_Implicit";
    }

    private static Type Plain(Type type) => Nullable.GetUnderlyingType(type) ?? type;

    // The compiler compares enums and characters as numbers.
    private static Code Binary(BinaryExpression pair)
    {
        (string sign, int level) = Operators[pair.NodeType];
        bool keepsKind = level is > 4 and <= Relation;
        Type? kind = keepsKind ? KindOf(pair.Left) ?? KindOf(pair.Right) : null;
        bool groupsRight = pair.NodeType == Coalesce;
        return new(
            $"{Operand(pair.Left, kind).At(groupsRight ? level + 1 : level)} {sign} "
            + Operand(pair.Right, kind).At(groupsRight ? level : level + 1),
            level);
    }

    private static Type? KindOf(Expression operand) => operand switch
    {
        _ when Plain(operand.Type) is var type && (type.IsEnum || type == typeof(char)) => type,
        UnaryExpression { NodeType: ExpressionType.Convert } cast => KindOf(cast.Operand),
        BinaryExpression { NodeType: And or Or or ExclusiveOr } bits => KindOf(bits.Left) ?? KindOf(bits.Right),
        _ => null,
    };

    private static Code Operand(Expression operand, Type? kind)
    {
        if (kind is null)
        {
            return Write(operand);
        }

        while (operand is UnaryExpression { NodeType: ExpressionType.Convert } cast
            && (KindOf(cast.Operand) == kind || cast.Operand is ConstantExpression))
        {
            operand = cast.Operand;
        }

        if (operand is not ConstantExpression { Value: { } number }
            || !number.GetType().IsPrimitive
            || number is double or float)
        {
            return Write(operand);
        }

        object value = kind.IsEnum ? Enum.ToObject(kind, number) : (char)System.Convert.ToInt64(number, null);
        return value is Enum && value.ToString() == "0" ? new("0") : Constant(value);
    }

    private static Code Unary(UnaryExpression single) => single.NodeType switch
    {
        Not => new((Plain(single.Type) == typeof(bool) ? "!" : "~") + At(Prefix, single.Operand), Prefix),
        Negate or NegateChecked => new($"-{At(Primary, single.Operand)}", Prefix),
        ArrayLength => new($"{At(Primary, single.Operand)}.Length"),
        TypeAs => new($"{At(Relation, single.Operand)} as {NameOf(single.Type)}", Relation),
        ExpressionType.Convert or ConvertChecked => new($"({NameOf(single.Type)}){At(Prefix, single.Operand)}", Prefix),
        _ => new(single.ToString()),
    };

    private static string Call(MethodCallExpression call)
    {
        MethodInfo method = call.Method;
        ParameterInfo[] parameters = method.GetParameters();
        List<Expression> arguments = [.. call.Arguments];
        while (arguments is [.., ConstantExpression last]
            && parameters[arguments.Count - 1] is { IsOptional: true } optional
            && Equals(optional.DefaultValue, last.Value))
        {
            arguments.RemoveAt(arguments.Count - 1);
        }

        // What stands for the parent in a Follow that names only its type.
        if (method is { Name: "Parent", DeclaringType.Name: "RuleForms" })
        {
            return NameOf(call.Type);
        }

        if (method is { IsSpecialName: true, Name: "get_Item" or "get_Chars" })
        {
            return $"{At(Primary, call.Object!)}[{List(arguments)}]";
        }

        string name = method.Name + (NeedsTypeArguments(method) ? TypeList(method.GetGenericArguments()) : "");
        return method.IsDefined(typeof(ExtensionAttribute))
            ? $"{At(Primary, arguments[0])}.{name}({List(arguments.Skip(1))})"
            : $"{Owner(call.Object, method)}{name}({List(arguments)})";
    }

    private static bool NeedsTypeArguments(MethodInfo method) =>
        method.IsGenericMethod
        && !method.GetGenericMethodDefinition()
            .GetParameters()
            .Any(each => each.ParameterType.ContainsGenericParameters);

    /// <summary>
    /// What goes before a member: nothing for a captured variable, or for a member of the policy itself.
    /// </summary>
    private static string Owner(Expression? owner, MemberInfo member)
    {
        if (owner is null)
        {
            return IsPolicy(member.DeclaringType) ? "" : $"{NameOf(member.DeclaringType!)}.";
        }

        bool isCaptured = IsPolicy(owner.Type)
            || (owner is not ParameterExpression && owner.Type.Name.StartsWith("<>c", StringComparison.Ordinal));
        return isCaptured ? "" : $"{At(Primary, owner)}.";
    }

    private static bool IsPolicy(Type? type) =>
        type is not null && (type is { Namespace: nameof(Behalf), Name: "Policy`2" } || IsPolicy(type.BaseType));

    private static string TypeList(Type[] types) => $"<{string.Join(", ", types.Select(NameOf))}>";

    private static string NameOf(Type type) => type switch
    {
        _ when Plain(type) != type => $"{NameOf(Plain(type))}?",
        { IsArray: true } => $"{NameOf(type.GetElementType()!)}[]",
        { IsGenericType: true } => type.Name.Split('`')[0] + TypeList(type.GenericTypeArguments),
        { Namespace: nameof(System) } => type.Name switch
        {
            nameof(Int16) => "short",
            nameof(Int32) => "int",
            nameof(Int64) => "long",
            nameof(Single) => "float",
            nameof(Boolean) => "bool",
            nameof(String) or nameof(Decimal) or nameof(Double) or nameof(Byte) or nameof(Char) or nameof(Object) =>
                type.Name.ToLowerInvariant(),
            _ => type.Name,
        },
        _ => type.Name,
    };

    private readonly record struct Code(string Text, int Level = Primary)
    {
        public string At(int level) => Level < level ? $"({Text})" : Text;
    }
}
